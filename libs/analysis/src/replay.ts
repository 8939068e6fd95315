import { canonicalJson, type CellLayout, INPUT, type TwinEvent } from '@plctwin/kernel';
import { chainLink, chainStart } from '@plctwin/record';
import { type CellHead, expectedRow, firstUnexpected, type HashedEvent } from '@plctwin/store';
import type { Effort } from './effort';
import { playRecord } from './playback';
import { RevisedCell } from './revised-cell';
import type { StoredRun } from './stored-run';

const BATCH_EVENTS = 2000;

/** The first place in a cell where the record is not what running it again gives. */
export interface Difference {
  readonly cell: string;
  readonly seq: number;
  readonly stored: TwinEvent | null;
  readonly replayed: TwinEvent | null;
  /** The record does not fit its own hash chain here, so it was changed after it was written. */
  readonly altered: boolean;
}

/** Runs one cell again on its recorded inputs, and compares every event and its link of the chain with the record. */
export async function replayCell(
  run: StoredRun,
  layout: CellLayout,
  head: CellHead,
  effort: Effort = {},
): Promise<Difference | undefined> {
  const comparison = new Comparison(run, head);
  try {
    for await (const events of playRecord(
      run,
      new RevisedCell(run.revisions, layout),
      head.committedUs,
      effort,
    )) {
      const difference = comparison.add(events) >= BATCH_EVENTS ? await comparison.send() : undefined;
      if (difference) return difference;
    }
  } catch (error) {
    // An input that was tampered with may be one that no device can take.
    const difference = await comparison.finish();
    if (difference?.altered) return difference;
    throw error;
  }
  return comparison.finish();
}

/** Has Postgres check one batch of replayed events while the next is being made. */
class Comparison {
  private seq = 0;
  private digest: string;
  private events: TwinEvent[] = [];
  private rows: string[] = [];
  private checking: Promise<Difference | undefined> = Promise.resolve(undefined);

  constructor(
    private readonly run: StoredRun,
    private readonly head: CellHead,
  ) {
    this.digest = chainStart(run.summary.plantDigest, head.cell);
  }

  /** Returns how many events wait to be sent. */
  add(events: readonly TwinEvent[]): number {
    for (const event of events) {
      const dataJson = canonicalJson(event.data);
      this.digest = chainLink(this.digest, event, dataJson);
      this.seq = event.seq;
      this.events.push(event);
      this.rows.push(expectedRow(event, dataJson, this.digest));
    }
    return this.events.length;
  }

  /** Returns what was found in the batch before. */
  async send(): Promise<Difference | undefined> {
    const difference = await this.checking;
    if (difference) return difference;
    const { run, head, events, rows } = this;
    const afterSeq = this.seq - events.length;
    const range = { cell: head.cell, afterSeq, throughSeq: Math.min(this.seq, head.seq) };
    [this.events, this.rows] = [[], []];
    this.checking = firstUnexpected(run.store.database, run.summary.id, range, rows).then((seq) =>
      seq === undefined ? undefined : this.describe(seq, events[seq - afterSeq - 1] ?? null),
    );
    // Its failure is thrown by whoever asks next.
    this.checking.catch(() => undefined);
    return undefined;
  }

  async finish(): Promise<Difference | undefined> {
    const difference = (await this.send()) ?? (await this.checking);
    return difference ?? (this.seq < this.head.seq ? this.describe(this.seq + 1, null) : undefined);
  }

  /** An input whose time was changed shows its effect before its own place, so the rows that follow count too. */
  private async describe(seq: number, replayed: TwinEvent | null): Promise<Difference> {
    const { store, summary } = this.run;
    const { cell, seq: throughSeq } = this.head;
    const rows = await store.events.hashedPage(summary.id, { cell, afterSeq: seq - 2, throughSeq });
    const bySeq = new Map(rows.map((row) => [row.seq, row]));
    const start = chainStart(summary.plantDigest, cell);
    const isSound = (row: HashedEvent): boolean =>
      chainLink(row.seq === 1 ? start : (bySeq.get(row.seq - 1)?.hash ?? ''), row) === row.hash;
    const stored = bySeq.get(seq);
    if (stored ? !isSound(stored) : seq <= throughSeq)
      return { cell, seq, stored: plain(stored), replayed, altered: true };
    const input = rows.find((row) => row.seq > seq && row.type === INPUT && !isSound(row));
    if (input) return { cell, seq: input.seq, stored: plain(input), replayed: null, altered: true };
    return { cell, seq, stored: plain(stored), replayed, altered: false };
  }
}

function plain(row: HashedEvent | undefined): TwinEvent | null {
  if (!row) return null;
  const { hash: _hash, ...event } = row;
  return event;
}
