import type { Medium } from '@plctwin/device-kit';
import { type Context, MS } from '@plctwin/kernel';
import type { FromModule, SystemBusSocket, ToModule } from '../bus/system-bus';
import type { RunningStation } from '../bus/system-table';
import type { ClConfig } from './config';

/** Between the first device of a CL500, which also holds the SK500, and each further ZS. */
export const RACK_BUS: Medium<Pick<SystemBusSocket, 'rack'>, object> = {
  noun: 'CL500 rack',
  shared: true,
  latencyUs: () => ({ toSocket: MS, toPlug: MS }),
};
export const RACK_PORT = 'sk500.bus';

export type ToStation =
  | { readonly kind: 'system'; readonly power: boolean; readonly systemStop: boolean }
  | { readonly kind: 'from-module'; readonly module: string; readonly message: FromModule };

export type FromStation =
  | { readonly kind: 'mode'; readonly station: RunningStation }
  | { readonly kind: 'to-module'; readonly module: string; readonly message: ToModule };

export interface CoordinatorState {
  power: boolean;
  systemStop: boolean;
  /** Those that have logged on, by rising number. */
  stations: RunningStation[];
}

/** The SK500, or the same part of a ZS400. It keeps the system table, and passes messages between ZS and modules. */
export class Coordinator {
  constructor(
    private readonly config: ClConfig,
    private readonly state: CoordinatorState,
    private readonly toOwnStation: (message: ToStation, context: Context) => void,
  ) {}

  change(to: Partial<Pick<CoordinatorState, 'power' | 'systemStop'>>, context: Context): void {
    const { state } = this;
    const { power = state.power, systemStop = state.systemStop } = to;
    if (power === state.power && systemStop === state.systemStop) return;
    Object.assign(state, { power, systemStop });
    for (const name of this.stationNames())
      this.toStation(name, { kind: 'system', power, systemStop }, context);
    this.publish(context);
  }

  fromStation(message: FromStation, context: Context): void {
    const { state } = this;
    if (message.kind === 'to-module') return context.send(message.module, message.message);
    const others = state.stations.filter(({ zs }) => zs !== message.station.zs);
    state.stations = [...others, structuredClone(message.station)].sort((a, b) => a.zs - b.zs);
    if (state.power) this.publish(context);
  }

  fromModule(module: string, message: FromModule, context: Context): void {
    const forward = (name: string): void =>
      this.toStation(name, { kind: 'from-module', module, message }, context);
    if (!('zs' in message)) return this.stationNames().forEach(forward);
    const station = this.state.stations.find(({ zs }) => zs === message.zs);
    if (station) forward(station.name);
    else if (message.kind === 'access' && message.id !== undefined) {
      const results = message.transfers.map(() => ({ data: [], fault: 'no-station' }) as const);
      context.send(module, { kind: 'accessed', id: message.id, results } satisfies ToModule);
    }
  }

  private stationNames(): string[] {
    return [this.config.station.name, ...this.config.furtherStations];
  }

  private toStation(name: string, message: ToStation, context: Context): void {
    if (name === this.config.station.name) this.toOwnStation(message, context);
    else context.send(name, message);
  }

  /** No module hears of the table before every ZS has logged on. */
  private publish(context: Context): void {
    const { power, systemStop, stations } = this.state;
    const { cards, furtherStations } = this.config;
    if (power && stations.length <= furtherStations.length) return;
    const table = { systemStop, stations: structuredClone(stations), cards };
    const message: ToModule = power ? { kind: 'rack', table } : { kind: 'rack' };
    for (const { name } of cards) context.send(name, message);
  }
}
