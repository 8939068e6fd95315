import { hexNumber, type Reading, type TransferWords, type View, type ViewTable } from '@plctwin/device-kit';
import { NEVER } from '@plctwin/kernel';
import { characterUs, type Uart } from '@plctwin/protocols';
import { operandNamed } from './actions';
import { FAULT } from './codes';
import type { Driver } from './driver';
import { modeName } from './drivers';
import type { CpState, ModuleSight } from './module-state';
import { statusReply } from './status';
import { describeJob, describeReply, fromWords, isFaultReply } from './transfer-memory';

export function readOperand(name: string, state: Readonly<CpState>, driver: Driver | undefined): Reading {
  const values = {
    status: state.offered[0] >> 8,
    mode: state.parameters.mode,
    messages: state.spool.messages.length,
    frames: driver?.mailboxes?.received.frames ?? 0,
  };
  const operand = operandNamed(name);
  return { value: operand ? values[operand] : null };
}

export function moduleView(module: ModuleSight, uart: Uart, nowUs: number): View {
  const { config, state, driver } = module;
  const status = statusReply(module, nowUs);
  const fault = status[0] & 0x0f;
  const { mode } = state.parameters;
  const address = 64 + 8 * config.slot;
  const hex = (words: TransferWords): string => words.map((word) => hexNumber(word, 4).slice(0, 4)).join(' ');
  const tables: ViewTable[] = [
    {
      title: 'Transfer memory',
      columns: ['where', 'words', 'meaning'],
      rows: [
        [`QW ${address} to ${address + 6}`, hex(state.piq), describeJob(state.piq[0])],
        [`IW ${address} to ${address + 6}`, hex(state.offered), describeReply(fromWords(state.offered))],
      ],
    },
    {
      title: 'Module',
      columns: ['what', 'value'],
      rows: [
        ['slot', `${config.slot} of ${config.plc}`],
        ['mode', `${mode} (${modeName(mode)})`],
        ['status and clock', describeReply(status)],
        ['submodule', config.submodule ? `${config.submodule.textCount} message texts` : 'none'],
      ],
    },
    ...(driver?.tables?.(nowUs) ?? []),
    ...(driver?.mailboxes?.tables() ?? []),
    uart.viewTable(nowUs),
  ];
  const isReceiving = uart.nextArrivalUs - nowUs <= characterUs(uart.format);
  return {
    status: !state.powered ? 'OFF' : driver ? modeName(mode) : 'restart',
    fault: state.powered && (isFaultReply(status) || fault === FAULT.submodule || fault === FAULT.noTexts),
    // Section 2.8.
    leds: [
      { name: 'TXD', colour: 'green', lit: uart.sentAtUs > nowUs && uart.sentAtUs !== NEVER },
      { name: 'RXD', colour: 'green', lit: state.powered && isReceiving },
      { name: 'RTS', colour: 'green', lit: state.uart.lines.rts },
      { name: 'BATTERY OFF/LOW', colour: 'yellow', lit: state.powered && state.defects.battery },
    ],
    tables,
  };
}
