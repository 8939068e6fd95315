import type { DeviceService } from '@plctwin/device-kit';
import type { EventData, Order, Report, Route, TwinEvent } from '@plctwin/kernel';
import type {
  Batch,
  BatchOutcome,
  Claim,
  ClaimRequest,
  Receipt,
  RenewalRequest,
  RunDefinition,
} from '@plctwin/record';

/** All that the services say to each other. Any call may be repeated without harm. */

export type Service = DeviceService | 'conductor' | 'journal' | 'gateway';

export interface Call<Request, Reply> {
  readonly name: string;
  /** Never set: it only carries the types. */
  readonly shape?: (request: Request) => Reply;
}

function call<Request, Reply>(name: string): Call<Request, Reply> {
  return { name };
}

/** A request about many cells, answered with one result for each, in the same order. */
export interface Many<Task> {
  readonly run: string;
  readonly tasks: readonly Task[];
}

export function shardOf(placeOfCell: number, shards: number): number {
  return placeOfCell % shards;
}

// To the services that host devices.

export interface CellTask {
  readonly cell: string;
  readonly epoch: number;
}

/** `lost`: the host does not have the cell in that epoch. `failed`: a device threw. */
export type HostResult<T> = { readonly ok: T } | { readonly lost: true } | { readonly failed: string };

export interface DeviceSpec {
  readonly index: number;
  readonly name: string;
  readonly type: string;
  readonly config: unknown;
  readonly routes: readonly Route[];
  /** Packed; absent at power-on. */
  readonly state?: string;
}

export interface LoadTask extends CellTask {
  readonly devices: readonly DeviceSpec[];
  /** Where the record ends. An outside end that is opened now starts after it. */
  readonly seq: number;
}

export interface Loaded {
  /** The devices that have an outside end, and the last event that those have been given. */
  readonly outside: readonly string[];
  readonly deliveredSeq: number;
}

export interface AdvanceTask extends CellTask {
  readonly round: number;
  readonly orders: readonly Order[];
}

export interface DeliverTask extends CellTask {
  readonly events: readonly TwinEvent[];
}

export const LOAD = call<Many<LoadTask>, HostResult<Loaded>[]>('load');
export const ADVANCE = call<Many<AdvanceTask>, HostResult<Report[]>[]>('advance');
export const SAVE = call<Many<CellTask>, HostResult<[index: number, state: string][]>[]>('save');
export const DELIVER = call<Many<DeliverTask>, HostResult<null>[]>('deliver');

// To the journal.

export interface ReadRequest {
  readonly run: string;
  readonly cell: string;
  readonly afterSeq: number;
  readonly throughSeq: number;
  readonly devices: readonly string[];
}

/** An id names one input to one device. */
export interface InputName {
  readonly device: string;
  readonly id: string;
}

export const BEGIN = call<RunDefinition, string>('begin');
export const DEFINITION = call<{ run: string }, RunDefinition>('definition');
export const CLAIM = call<Many<ClaimRequest>, Claim[]>('claim');
export const RENEW = call<Many<RenewalRequest>, (Claim | 'fenced')[]>('renew');
export const APPEND = call<Many<Batch>, BatchOutcome[]>('append');
export const RECEIPTS = call<Many<InputName>, (Receipt | null)[]>('receipts');
export const READ = call<ReadRequest, TwinEvent[]>('read');

// To the conductor.

export interface LiveInput {
  readonly device: string;
  readonly data: EventData & { readonly id: string; readonly by: string };
}

export type InputReply = { readonly seq: number; readonly t: number } | { readonly error: string };

export interface ClockChange {
  readonly speed?: number | 'max';
  readonly paused?: boolean;
  /** Pauses, and lets time run up to here. It names a time and not a length so that it can be repeated. */
  readonly stepToUs?: number;
}

export interface ClockState {
  readonly speed: number | 'max';
  readonly paused: boolean;
  readonly nowUs: number;
}

/** Inputs for one cell, which keep their order. The reply comes once they are committed. */
export const SUBMIT = call<Many<LiveInput>, InputReply[]>('submit');
export const CLOCK = call<ClockChange, ClockState>('clock');

/** From the journal to whoever listens, after a commit. Without `events` it says only that there is more to fetch. */
export interface CommitNotice {
  readonly run: string;
  readonly events?: readonly TwinEvent[];
}
