import type { Device } from '@plctwin/kernel';
import type * as z from 'zod';
import type { Connection, KeyPath, Medium, Wiring } from './connection';
import type { EventType } from './event-type';
import type { Reading } from './expectation';
import type { Problem } from './problem';
import type { Program } from './program';
import type { SourceFile } from './text-file';
import type { View } from './view';

export const DEVICE_SERVICES = ['cpu', 'cp521si', 'r500', 'com-e', 'r500map', 'link', 'peripheral'] as const;
export type DeviceService = (typeof DEVICE_SERVICES)[number];

/** A device that can be looked at. Looking changes nothing. */
export interface Model<State = unknown, Message = unknown, Action = unknown> extends Device<
  State,
  Message,
  Action
> {
  view(nowUs: number): View;
  /** For any operand that `actions` accepts under `expect`. */
  read?(operand: string, nowUs: number): Reading;
  readonly program?: Program;
}

/**
 * One `type:` of the plant file. A plant is read in passes: every device's `options`, then `wire`, then
 * `configure`, then `crossCheck`. The resulting config is JSON, and is all that `create` gets.
 */
export interface DeviceType<Options = unknown, Config = unknown, State = unknown, Action = unknown> {
  readonly name: string;
  readonly section: 'devices' | 'links';
  readonly service: DeviceService;
  readonly summary: string;
  /** A strict object, without `type`. Descriptions go into the JSON Schema for editors. */
  readonly options: z.ZodType<Options>;
  readonly events: readonly EventType[];
  wire(options: Options, wiring: Wiring): void;
  /** Reports every problem that it finds, and returns undefined if one of them leaves nothing to run. */
  configure(options: Options, setup: Setup): Config | undefined;
  crossCheck?(config: Config, plant: Neighbourhood): void;
  /** The steps and commands that the device takes: a strict object with one optional key per verb. It only checks. */
  actions(config: Config): z.ZodType<Action>;
  /** A device at power-on, or one that carries on from `saved` and owns it from then on. */
  create(config: Config, saved?: State): Model<State, unknown, Action>;
  /** For a device that can take a changed config in mid-run, as a CPU takes a program: the state to carry on from. */
  carryOver?(state: State, old: Config, config: Config, nowUs: number): State;
}

export function deviceType<Options, Config, State, Action>(
  declaration: DeviceType<Options, Config, State, Action>,
): DeviceType<Options, Config, State, Action> {
  return declaration;
}

export interface Complaints {
  /** A problem in this device's own entry of the plant file. */
  problem(key: KeyPath, cause: string, severity?: 'warning'): void;
  /** A problem in a file that it names. */
  report(problem: Problem): void;
}

export interface Setup extends Complaints {
  readonly name: string;
  /** For this device's random generator. */
  readonly seed: number;
  /** What the plant's wall clocks show at t = 0, as milliseconds for the UTC methods of Date. */
  readonly localStartMs: number;
  /** Every connection on that medium of this device, or of a peer, on either side, in the order of the plant file. */
  connections<S, P>(medium: Medium<S, P>, peer?: string): readonly Connection<S, P>[];
  /** The file named at `key`, which the run then stores; undefined, and reported, if it cannot be read. */
  file(key: KeyPath, path: string): SourceFile | undefined;
  /** Does a piece of work, such as reading a program, once for all devices that ask with the same key. */
  once<T>(key: string, work: () => T): T;
}

export interface Neighbourhood extends Complaints {
  readonly name: string;
  /** The configs of the devices of that type in this device's cell, by name. */
  configs<Config>(type: Pick<DeviceType<unknown, Config>, 'name' | 'actions'>): ReadonlyMap<string, Config>;
}
