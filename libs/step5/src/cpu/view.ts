import { formatDuration, type View, type ViewTable } from '@plctwin/device-kit';
import { ModeEvent } from '@plctwin/plc';
import { hexWord, signed } from '../mc5/constants';
import { type KindName, type Operand, OPERAND_KINDS, operandName, TIMER_STATUS_BIT } from '../mc5/operands';
import type { S5Config } from './config';
import { COUNT_MASK, dataBlockStart, dataBlockWords } from './memory';
import type { OperandNames } from './names';
import { moduleAddress } from './process-image';
import type { S5State } from './state';
import { isTimerRunning, timerBaseUs } from './timers';

const WORDS_PER_ROW = 8;
const MAX_DATA_ROWS = 64;

type Read = (operand: Operand) => number | null;

/** What a programmer's STATUS and ISTACK would show. Of the memory, only what is not zero is listed. */
export function cpuView(
  { tags, modules }: S5Config,
  state: S5State,
  names: OperandNames,
  read: Read,
  timerWord: (timer: number) => number,
): View {
  const { mode, power } = state;
  const isRunning = power && mode?.mode !== 'STOP';
  const all = (kind: KindName): Operand[] =>
    Array.from({ length: OPERAND_KINDS[kind].last + 1 }, (_, index) => ({ kind, index }));
  const named = (operand: Operand): string[] => [
    operandName(operand),
    names.nameOf(operandName(operand)) ?? '',
  ];
  const words = (kind: KindName, slot: number): string =>
    [0, 2, 4, 6].map((offset) => hexWord(read({ kind, index: moduleAddress(slot) + offset }) ?? 0)).join(' ');
  const tables: ViewTable[] = [
    interruptStack(state),
    {
      title: 'Tags',
      columns: ['Tag', 'Operand', 'Value'],
      rows: tags.map(({ name, operand }) => [name, operandName(operand), read(operand) ?? 'does not exist']),
    },
    {
      title: 'Transfer memory',
      columns: ['Module', 'Address', 'PIQ', 'PII'],
      rows: modules.map(({ name, slot }) => [
        name,
        moduleAddress(slot),
        words('QW', slot),
        words('IW', slot),
      ]),
    },
    bytesTable('Inputs', all('IB'), names, read),
    bytesTable('Outputs', all('QB'), names, read),
    bytesTable('Flags', all('FY'), names, read),
    {
      title: 'Timers',
      columns: ['Timer', 'Symbol', 'Left', 'Status'],
      rows: all('T').flatMap((timer) => {
        const word = timerWord(timer.index);
        const [leftUs, status] = [(word & COUNT_MASK) * timerBaseUs(word), word >> TIMER_STATUS_BIT];
        return isTimerRunning(word) || leftUs || status
          ? [[...named(timer), formatDuration(leftUs), status]]
          : [];
      }),
    },
    {
      title: 'Counters',
      columns: ['Counter', 'Symbol', 'Count'],
      rows: all('C').flatMap((counter) => (read(counter) ? [[...named(counter), read(counter) ?? 0]] : [])),
    },
    dataTable(state.memory, read),
  ];
  return {
    status: power ? (isRunning ? 'RUN' : 'STOP') : 'power off',
    fault: !isRunning,
    leds: [
      { name: 'RUN', colour: 'green', lit: isRunning },
      { name: 'STOP', colour: 'red', lit: power && !isRunning },
    ],
    tables: tables.filter(({ rows }) => rows.length > 0),
  };
}

function interruptStack({ mode }: S5State): ViewTable {
  const rows = mode?.fault && [
    ['Cause', `${mode.fault}, ${ModeEvent.describe(mode)}`],
    ['Blocks', [...(mode.callers ?? []), mode.block].join(' > ')],
    ['Address', hexWord(mode.address ?? 0)],
    ['DB', mode.dataBlock ?? 'none'],
    ...Object.entries(mode.registers ?? {}).map(([name, value]) => [
      name,
      name.startsWith('ACCU') ? `KH ${hexWord(value)}, KF ${signed(value)}` : value,
    ]),
  ];
  return { title: 'ISTACK', columns: ['Entry', 'Value'], rows: rows || [] };
}

function bytesTable(title: string, bytes: readonly Operand[], names: OperandNames, read: Read): ViewTable {
  const rows = bytes.flatMap((operand) => {
    const byte = read(operand) ?? 0;
    if (byte === 0) return [];
    const set = [0, 1, 2, 3, 4, 5, 6, 7].filter((bit) => (byte >> bit) & 1);
    const symbols = set.flatMap((bit) => names.nameOf(`${operand.kind[0]} ${operand.index}.${bit}`) ?? []);
    return [
      [operandName(operand), byte.toString(2).padStart(8, '0'), hexWord(byte).slice(2), symbols.join(', ')],
    ];
  });
  return { title, columns: ['Byte', 'Bits 7 to 0', 'Hex', 'Named bits that are 1'], rows };
}

function dataTable(memory: Uint8Array, read: Read): ViewTable {
  const rows: string[][] = [];
  for (let db = 0; db < 256; db++) {
    const length = dataBlockWords(memory, dataBlockStart(memory, db));
    for (let first = 0; first < length && rows.length < MAX_DATA_ROWS; first += WORDS_PER_ROW) {
      const words = Array.from(
        { length: Math.min(WORDS_PER_ROW, length - first) },
        (_, at) => read({ kind: 'DW', index: first + at, db }) ?? 0,
      );
      if (words.some(Boolean)) rows.push([`DB${db}.DW${first}`, words.map(hexWord).join(' ')]);
    }
  }
  const title =
    rows.length === MAX_DATA_ROWS ? `Data blocks (the first ${MAX_DATA_ROWS} rows)` : 'Data blocks';
  return { title, columns: ['From', 'Words'], rows };
}
