import {
  bytesOf,
  checkExpectations,
  deviceType,
  ExpectationEvent,
  MAX_SEND_BYTES,
  type Model,
  type Reading,
  sendSchema,
  toHex,
  type View,
} from '@plctwin/device-kit';
import type { Context } from '@plctwin/kernel';
import {
  describeCharacters,
  type SerialMessage,
  Uart,
  UART_EVENTS,
  type UartOptions,
  type UartState,
  uartState,
} from '@plctwin/protocols';
import * as z from 'zod';
import { Listener, SerialRxEvent } from './listener';
import { expectSchema } from './operands';
import { configurePort, PORT, portOptions, wirePort } from './port';

const level = z.union([z.boolean(), z.literal([0, 1])], 'must be true, false, 1 or 0').optional();
const OPERANDS = {
  hex: 'text',
  text: 'text',
  characters: 'number',
  cts: 'number',
  dsr: 'number',
  busy: 'number',
  break: 'number',
} as const;

const actionSchema = z.strictObject({
  send: sendSchema.optional(),
  lines: z.strictObject({ break: level, busy: level, dtr: level, rts: level }).optional(),
  expect: expectSchema(OPERANDS).optional(),
});
type ProbeAction = z.output<typeof actionSchema>;

interface ProbeState {
  uart: UartState;
  /** The last run of characters received, and how many there have been in all. */
  last: number[];
  characters: number;
}

class Probe implements Model<ProbeState, SerialMessage, ProbeAction> {
  private readonly uart: Uart;
  private readonly listener: Listener;

  constructor(readonly state: ProbeState) {
    this.uart = new Uart(PORT, state.uart);
    this.listener = new Listener(this.uart, () => MAX_SEND_BYTES);
  }

  dueUs(): number {
    return Math.min(this.uart.dueUs(), this.listener.dueUs());
  }

  wake(context: Context): void {
    this.uart.wake(context);
    for (const run of this.listener.collect(context)) {
      this.state.last = run;
      this.state.characters += run.length;
    }
  }

  receive(_port: string, message: SerialMessage, context: Context): void {
    this.uart.receive(message, context);
    this.wake(context);
  }

  input({ send, lines, expect }: ProbeAction, context: Context): void {
    this.wake(context);
    if (lines) {
      const levels = Object.entries(lines).map(([line, on]) => [line, Boolean(on)] as const);
      this.uart.setLines(Object.fromEntries(levels), context);
    }
    if (send) this.uart.send(bytesOf(send), context);
    if (expect) checkExpectations(expect, (operand) => this.read(operand), context);
  }

  read(operand: string): Reading {
    const { last, characters } = this.state;
    const { rts, dtr, busy, break: isBreak } = this.uart.partner;
    const values: Record<keyof typeof OPERANDS, string | number> = {
      hex: toHex(last),
      text: String.fromCharCode(...last),
      characters,
      cts: Number(rts),
      dsr: Number(dtr),
      busy: Number(busy),
      break: Number(isBreak),
    };
    return { value: values[operand as keyof typeof OPERANDS] ?? null };
  }

  view(nowUs: number): View {
    const { last, characters } = this.state;
    const rows = [
      ['characters', characters],
      ['last', describeCharacters(toHex(last))],
    ];
    return {
      status: this.uart.sentAtUs > nowUs ? 'sending' : 'listening',
      tables: [{ title: 'Received', columns: ['what', 'value'], rows }, this.uart.viewTable(nowUs)],
    };
  }
}

export const PROBE = deviceType({
  name: 'probe',
  section: 'devices',
  service: 'peripheral',
  summary: 'A bare line end: it sends what it is told to and reports what it receives.',
  options: z.strictObject(portOptions),
  events: [...UART_EVENTS, SerialRxEvent, ExpectationEvent],
  wire: wirePort,
  configure: configurePort,
  actions: () => actionSchema,
  create: (config: UartOptions, saved?: ProbeState) =>
    new Probe(saved ?? { uart: uartState(config), last: [], characters: 0 }),
});
