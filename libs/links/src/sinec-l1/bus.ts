import { eventType, formatDuration, type Model, type View } from '@plctwin/device-kit';
import { type Context, NEVER, type RandomState } from '@plctwin/kernel';
import {
  burstUs,
  charactersBegun,
  L1_FORMAT,
  type SerialBurst,
  type SerialFormat,
  type SerialToLink,
} from '@plctwin/protocols';
import * as z from 'zod';
import {
  disturbanceOf,
  type SerialFaultStep,
  SerialPath,
  type SerialPathState,
  serialPathState,
} from '../serial';

export const L1CollisionEvent = eventType({
  type: 'sinec.collision',
  summary: 'A station began to send while another held the bus. What remained of both telegrams is lost.',
  data: z.strictObject({ first: z.string(), second: z.string() }),
  describe: ({ first, second }) => `${second} sends while ${first} holds the bus`,
  isFault: () => true,
});

export interface L1BusConfig {
  /** Each name is also the link's port towards that station. */
  readonly stations: readonly { readonly name: string; readonly format: SerialFormat | null }[];
  /** How old a station's messages can be when they reach the link. */
  readonly latencyUs: number;
  readonly seed: number;
}

export type L1BusStep = Omit<SerialFaultStep, 'from'> & { readonly station?: string };

export interface L1BusState {
  readonly random: RandomState;
  /** From the bus to each station. */
  readonly paths: SerialPathState[];
  /** The last burst, until it is cut short. */
  holder: { station: number; startUs: number; format: SerialFormat; characters: number } | null;
}

/** A BT 777 bus terminal converts the signal, so the interfaces of the stations need not agree. */
const BUS = { format: L1_FORMAT, interface: null };

/** What one station sends, all the others receive. The link knows nothing of masters and slaves. */
export class L1Bus implements Model<L1BusState, SerialToLink, L1BusStep> {
  private readonly paths: readonly SerialPath[];
  private readonly names: readonly string[];

  constructor(
    config: L1BusConfig,
    readonly state: L1BusState = {
      random: { seed: config.seed },
      paths: config.stations.map(({ format }) => serialPathState(BUS, { format, interface: null })),
      holder: null,
    },
  ) {
    this.names = config.stations.map(({ name }) => name);
    this.paths = this.names.map(
      (to, at) =>
        new SerialPath({ from: 'the bus', to, port: to, latencyUs: config.latencyUs }, state.paths[at]),
    );
  }

  dueUs(): number {
    return this.paths.reduce((dueUs, path) => Math.min(dueUs, path.dueUs()), NEVER);
  }

  wake(context: Context): void {
    for (const path of this.paths) path.wake(context);
  }

  receive(port: string, message: SerialToLink, context: Context): void {
    const station = this.names.indexOf(port);
    if (message.kind === 'burst') this.carry(station, message, context);
    if (message.kind === 'cut' && this.state.holder?.station === station)
      this.cutShort(message.sent, context);
    if (message.kind === 'settings') {
      this.paths[station].configure('receiver', { format: message.format, interface: null }, context);
      this.paths[station].fromSender({ kind: 'settings', ...BUS }, context);
    }
  }

  input(step: L1BusStep, context: Context): void {
    const { state } = this;
    const disturbance =
      step.fault === 'clear' ? null : disturbanceOf(step.fault, step, context.nowUs, state.random);
    this.paths.forEach((path, station) => {
      if (step.station !== undefined && step.station !== this.names[station]) return;
      if (disturbance) path.disturb({ ...disturbance }, context);
      else path.mend(context);
      if (step.fault === 'cut' && state.holder?.station === station) this.silenceFrom(context.nowUs, context);
    });
  }

  view(nowUs: number): View {
    const faults = this.paths.map((path) =>
      path
        .active(nowUs)
        .map(({ kind, untilUs }) => (untilUs === NEVER ? kind : `${kind} until ${formatDuration(untilUs)}`)),
    );
    const status = [...new Set(faults.flat())].join(', ');
    const rows = this.names.map((name, station) => [name, faults[station].join(', ') || 'none']);
    return {
      status: status || 'ok',
      fault: status !== '',
      tables: [{ title: 'Stations', columns: ['station', 'faults'], rows }],
    };
  }

  private carry(station: number, burst: SerialBurst, context: Context): void {
    const { holder } = this.state;
    const { startUs, format, bytes } = burst;
    if (this.paths[station].active(context.nowUs).some(({ kind }) => kind === 'cut')) return;
    if (holder && startUs < holder.startUs + burstUs(holder.format, holder.characters)) {
      context.emit(L1CollisionEvent, { first: this.names[holder.station], second: this.names[station] });
      this.silenceFrom(startUs, context);
      return;
    }
    this.state.holder = { station, startUs, format: { ...format }, characters: bytes.length };
    this.toOthers(station, burst, context);
  }

  private silenceFrom(timeUs: number, context: Context): void {
    const { holder } = this.state;
    if (holder) this.cutShort(charactersBegun(holder.format, timeUs - holder.startUs), context);
  }

  private cutShort(sent: number, context: Context): void {
    const { holder } = this.state;
    if (!holder || sent >= holder.characters) return;
    holder.characters = sent;
    this.toOthers(holder.station, { kind: 'cut', sent }, context);
  }

  private toOthers(sender: number, message: SerialToLink, context: Context): void {
    this.paths.forEach((path, station) => {
      if (station !== sender) path.fromSender(message, context);
    });
  }
}
