import type { EventData, Input, TwinEvent } from '@plctwin/kernel';

/** Whoever writes a cell first claims it. That takes a new epoch, and batches of older epochs are then refused. */
export interface ClaimRequest {
  readonly cell: string;
  /** The same token gives the same epoch, so a claim may be repeated. */
  readonly token: string;
}

/** A writer that starts its cell again. It gets a new epoch only if nobody has claimed the cell since it did. */
export interface RenewalRequest extends ClaimRequest {
  readonly heldEpoch: number;
}

/** Where a cell's record ends, and what it takes to get there again. */
export interface Claim {
  readonly epoch: number;
  readonly seq: number;
  readonly head: string;
  /** Every event before this time is stored. */
  readonly committedUs: number;
  /** The last snapshot of this version, if there is one. */
  readonly snapshot: string | null;
  /** The chain's digest at that snapshot, or at the start. */
  readonly digest: string;
  /** The inputs recorded since then. */
  readonly inputs: readonly Input[];
}

export interface Batch {
  readonly cell: string;
  readonly epoch: number;
  readonly events: readonly TwinEvent[];
  /** With this batch, every event before this time has been handed over. */
  readonly throughUs: number;
  readonly snapshots?: readonly PackedSnapshot[];
  /** The writer has ended in good order. */
  readonly closed?: boolean;
  /** Why the cell cannot go on. */
  readonly failure?: string;
}

export interface PackedSnapshot {
  readonly t: number;
  readonly seq: number;
  readonly state: string;
}

/** A repeated batch is `stored` again without effect. `fenced` means that someone else has claimed the cell. */
export type BatchOutcome = 'stored' | 'fenced';

/** An input that carries an `id`, as it was recorded. */
export interface Receipt {
  readonly seq: number;
  readonly t: number;
  readonly device: string;
  readonly data: EventData;
}
