import { formatDuration, hexNumber, type View, type ViewTable } from '@plctwin/device-kit';
import { ModeEvent } from '@plctwin/plc';
import { SK500_BLOCK } from '../bus/system-table';
import { AREA_BYTES, type Field, formatField } from '../memory/field';
import { COUNTERS, FIXED_AREAS, TIMERS } from '../memory/layout';
import type { CentralUnit } from './central-unit';
import type { ClConfig } from './config';
import type { CoordinatorState } from './coordinator';
import type { OperandStore } from './operand-store';
import { placeOf } from './plant-operands';
import { registersOf } from './processor';

const BYTES_PER_ROW = 16;
const MAX_MEMORY_ROWS = 256;

export function stationView(
  config: ClConfig,
  unit: CentralUnit,
  rack: CoordinatorState | null,
  nowUs: number,
): View {
  const { state, store, isRunning } = unit;
  const { mode, power } = state;
  const tables: ViewTable[] = [
    {
      title: 'Stopped by',
      columns: ['Cause'],
      rows: mode?.mode === 'STOP' ? [[ModeEvent.describe(mode)]] : [],
    },
    {
      title: 'Tags',
      columns: ['Tag', 'Operand', 'Value'],
      rows: config.tags.map(({ name, operand }) => [name, placeOf(operand).name, store.peek(operand)]),
    },
    unit.jobs.view(),
    timersAndCounters(store, nowUs),
    {
      title: 'Registers',
      columns: ['Register', 'Value'],
      rows: config.program.modules.length > 0 ? Object.entries(registersOf(store.memory)) : [],
    },
    memoryTable(store),
    ...(rack ? [systemTable(config, rack)] : []),
  ];
  return {
    status: power ? (mode?.mode ?? 'RUN') : 'off',
    fault: mode?.fault !== undefined,
    leds: [
      { name: 'RUN', colour: 'green', lit: isRunning },
      { name: 'STOP', colour: 'red', lit: power && mode?.mode === 'STOP' },
    ],
    tables: tables.filter(({ rows }) => rows.length > 0),
  };
}

function timersAndCounters({ timers, counters }: OperandStore, nowUs: number): ViewTable {
  const upTo = (count: number): number[] => [...Array(count).keys()];
  return {
    title: 'Timers and counters',
    columns: ['Operand', 'Value', 'Time left'],
    rows: [
      ...upTo(TIMERS)
        .filter((number) => timers.peek(number) || timers.remainingUs(number, nowUs))
        .map((number) => [
          `T${number}`,
          timers.peek(number),
          formatDuration(timers.remainingUs(number, nowUs)),
        ]),
      ...upTo(COUNTERS)
        .filter((number) => counters.peek(number))
        .map((number) => [`C${number}`, counters.peek(number), '']),
    ],
  };
}

function memoryTable({ memory }: OperandStore): ViewTable {
  const { layout } = memory;
  const areas: [Omit<Field, 'offset'>, number][] = [
    ...FIXED_AREAS.map((area): [Omit<Field, 'offset'>, number] => [{ area, index: 0 }, AREA_BYTES[area]]),
    ...Object.entries(layout.dataModules).map(([index, length]): [Omit<Field, 'offset'>, number] => [
      { area: 'DM', index: Number(index) },
      length,
    ]),
  ];
  const rows: string[][] = [];
  for (const [area, length] of areas) {
    for (let offset = 0; offset < length && rows.length < MAX_MEMORY_ROWS; offset += BYTES_PER_ROW) {
      const address = layout.addressOf({ ...area, offset });
      const count = Math.ceil(Math.min(BYTES_PER_ROW, length - offset) / 2);
      const words = Array.from({ length: count }, (_, at) => memory.peek(address + 2 * at, 16));
      if (words.some(Boolean))
        rows.push([
          formatField({ ...area, offset }),
          words.map((word) => hexNumber(word, 4).slice(0, -1)).join(' '),
        ]);
    }
  }
  return { title: 'Memory that is not zero', columns: ['From', 'Words'], rows };
}

function systemTable({ model, cards }: ClConfig, { stations, systemStop }: CoordinatorState): ViewTable {
  const entries = [
    ...(model === 'cl500'
      ? [{ line: 0, block: SK500_BLOCK, kind: 'SK500', name: '', run: !systemStop }]
      : []),
    ...stations.map((station) => ({ ...station, kind: model === 'cl400' ? 'ZS400' : `ZS${station.zs}` })),
    ...cards,
  ];
  return {
    title: 'System table',
    columns: ['Line', 'Module', 'Device', 'Block address', 'Mode'],
    rows: entries
      .sort((a, b) => a.line - b.line)
      .map((entry) => [
        entry.line,
        entry.kind,
        entry.name,
        hexNumber(entry.block),
        'run' in entry ? (entry.run ? 'RUN' : 'STOP') : '',
      ]),
  };
}
