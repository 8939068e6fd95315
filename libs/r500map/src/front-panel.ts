import { type BusModule, formatField } from '@plctwin/bosch-cl';
import type { View } from '@plctwin/device-kit';
import { NEVER } from '@plctwin/kernel';
import { describeMmsType } from '@plctwin/protocols';
import type { MapConfig } from './configurator/config';
import type { ConnectionState } from './events';
import type { AccessTag, MapState } from './state';

/** What the module shows: its status display (R500MAP manual, 3.2.3), its statistics (6.4) and its view. */

export interface Panel {
  readonly config: MapConfig;
  readonly state: MapState;
  readonly bus: BusModule<AccessTag>;
}

export function statusDisplay({ state, bus }: Panel): { text: string; meaning: string } {
  if (bus.phase === 'off') return { text: '', meaning: 'no power' };
  if (bus.phase === 'starting') {
    return state.wasReset
      ? { text: 'r', meaning: 'restarting after RESET' }
      : { text: '.H', meaning: 'starting up' };
  }
  const isBusy = bus.jobs.some(({ active }) => active);
  if (!state.online && !isBusy && state.associations.every(({ connection }) => connection === null)) {
    return { text: '.I', meaning: 'off-line' };
  }
  const isServing = state.associations.some(({ serving }) => serving.length > 0);
  const segments = [
    { lit: isBusy || state.centralisedUntilUs !== NEVER, text: '¯', meaning: 'centralised job' },
    { lit: state.monitor.settings.on, text: '-', meaning: 'protocol monitor on' },
    { lit: isServing || state.peripheralUntilUs !== NEVER, text: '_', meaning: 'peripheral job' },
    ...bus.table.stations.map(({ zs, run }) => ({ lit: !run, text: `|${zs}`, meaning: `ZS ${zs} in STOP` })),
  ].filter(({ lit }) => lit);
  return {
    text: segments.map(({ text }) => text).join('') || ' ',
    meaning: segments.map(({ meaning }) => meaning).join(', ') || 'on-line',
  };
}

export function connectionState(state: MapState, number: number): ConnectionState {
  const association = state.associations.find(({ connection }) => connection === number);
  if (!association) return 'DIS_CON';
  return association.phase === 'open' ? 'CON' : 'PEND';
}

const COLUMNS = ['CR', 'State', 'Jobs ok', 'Jobs failed', 'Peripheral', 'Initiate', 'Abort', 'Partner'];

function connectionRows({ config, state }: Panel): (string | number)[][] {
  const numbers = new Set([
    ...config.connections.map(({ number }) => number),
    ...state.associations.flatMap(({ connection }) => connection ?? []),
    ...Object.keys(state.statistics).map(Number),
  ]);
  return [...numbers]
    .sort((a, b) => a - b)
    .map((number) => {
      const {
        positive = 0,
        negative = 0,
        peripheral = 0,
        initiates = 0,
        aborts = 0,
      } = state.statistics[number] ?? {};
      const { partner, connect } = config.connections.find((one) => one.number === number) ?? {};
      const name = state.associations.find(({ connection }) => connection === number)?.partner ?? partner;
      const address = connect ? `${connect.host}:${connect.port}` : '';
      return [
        number,
        connectionState(state, number),
        positive,
        negative,
        peripheral,
        initiates,
        aborts,
        name ?? address,
      ];
    });
}

export function statisticsLines(panel: Panel): string[] {
  const { name, mac, listen, identity } = panel.config;
  const line = (cells: readonly (string | number)[]): string =>
    cells
      .map((cell, n) => String(cell).padEnd(Math.max(COLUMNS[n].length, n === 1 ? 7 : 3)))
      .join(' ')
      .trimEnd();
  const network = listen ? `, listening on ${listen.host}:${listen.port}` : '';
  return [
    `Node ${name}, MAC ${mac}${network}, release ${identity.revision}`,
    ...[COLUMNS, ...connectionRows(panel)].map(line),
  ];
}

export function mapView(panel: Panel): View {
  const { config, state, bus } = panel;
  const mode = state.online ? 'on-line' : 'off-line';
  return {
    status: bus.phase === 'ready' ? mode : bus.phase,
    fault: bus.phase === 'off' || !state.online,
    leds: [{ name: 'Off-line', colour: 'red', lit: !state.online && bus.phase !== 'off' }],
    displays: [{ name: 'status', ...statusDisplay(panel) }],
    tables: [
      { title: 'Connections', columns: COLUMNS, rows: connectionRows(panel) },
      bus.jobTable(),
      {
        title: 'Object dictionary',
        columns: ['Index', 'Name', 'Scope', 'At', 'Type', 'Type index', 'Sync flag'],
        rows: config.objects.map(({ index, name, connection, zs, field, bit, type, typeIndex, sync }) => [
          ...[
            index,
            name,
            connection === undefined ? `ZS ${zs}` : `CR ${connection}`,
            formatField({ ...field, bit }),
          ],
          ...[describeMmsType(type), typeIndex, sync ? formatField(sync) : ''],
        ]),
      },
      {
        title: 'Name list',
        columns: ['Index', 'Name', 'Scope', 'Type', 'CR'],
        rows: config.names.map(({ index, variable, type, connection }) => [
          ...[index, variable.name, variable.scope === 'domain' ? variable.domain : variable.scope],
          ...[describeMmsType(type), connection ?? 'any'],
        ]),
      },
      {
        title: 'Types',
        columns: ['Index', 'Name', 'Type'],
        rows: config.types
          .toSorted((a, b) => a.index - b.index)
          .map(({ index, name = '', type }) => [index, name, describeMmsType(type)]),
      },
    ],
  };
}
