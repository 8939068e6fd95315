import { canonicalJson, type CellLayout, INPUT, SECOND, type TwinEvent } from '@plctwin/kernel';
import { chainLink, chainStart } from '@plctwin/record';
import type { CellHead, HashedEvent } from '@plctwin/store';
import { breathe, type Effort } from './effort';
import { RevisedCell } from './revised-cell';
import type { StoredRun } from './stored-run';

/** The first place in a cell where the record is not what running it again gives. */
export interface Difference {
  readonly cell: string;
  readonly seq: number;
  readonly stored: TwinEvent | null;
  readonly replayed: TwinEvent | null;
  /** The record does not fit its own hash chain here, so it was changed after it was written. */
  readonly altered: boolean;
}

interface CheckedEvent {
  readonly event: HashedEvent;
  readonly dataJson: string;
}

/** Runs one cell again on its recorded inputs, and compares every event with the record. */
export async function replayCell(
  run: StoredRun,
  layout: CellLayout,
  head: CellHead,
  effort: Effort = {},
): Promise<Difference | undefined> {
  const cell = new RevisedCell(run.revisions, layout);
  const record = new CheckedRecord(run, head);
  let expected: CheckedEvent[] = [];
  let compared = 0;
  const differs = (seq: number, stored: HashedEvent | undefined, replayed: TwinEvent | null): Difference => {
    const broken = record.broken?.seq === seq ? record.broken : undefined;
    return {
      cell: layout.name,
      seq,
      stored: withoutHash(broken ? broken.stored : stored),
      replayed,
      altered: broken !== undefined,
    };
  };

  do {
    const page = await record.nextPage();
    for (const { event } of page) if (event.type === INPUT) cell.submit(event);
    expected = expected.slice(compared).concat(page);
    compared = 0;
    // The page may end in the middle of an instant, whose inputs are then not all known.
    const horizonUs = record.isRead ? head.committedUs : page[page.length - 1].event.t;
    while (cell.nowUs < horizonUs) {
      for (const replayed of cell.advanceTo(Math.min(cell.nextWorkUs + SECOND, horizonUs))) {
        const stored = expected.at(compared++);
        if (!stored || !isSame(stored, replayed)) return differs(replayed.seq, stored?.event, replayed);
      }
      await breathe(effort, cell.nowUs / head.committedUs);
    }
  } while (!record.isRead);

  if (compared < expected.length)
    return differs(expected[compared].event.seq, expected[compared].event, null);
  return record.broken && differs(record.broken.seq, undefined, null);
}

function isSame({ event, dataJson }: CheckedEvent, { t, device, type, data }: TwinEvent): boolean {
  return event.t === t && event.device === device && event.type === type && dataJson === canonicalJson(data);
}

function withoutHash(event: HashedEvent | undefined): TwinEvent | null {
  if (!event) return null;
  const { hash: _hash, ...plain } = event;
  return plain;
}

/** A cell's stored events, as far as they fit the hash chain. An altered input would otherwise replay unnoticed. */
class CheckedRecord {
  isRead = false;
  broken: { seq: number; stored: HashedEvent | undefined } | undefined;
  private seq = 0;
  private digest: string;
  /** Postgres reads the next page while this one is compared. */
  private coming: Promise<HashedEvent[]>;

  constructor(
    private readonly run: StoredRun,
    private readonly head: CellHead,
  ) {
    this.digest = chainStart(run.summary.plantDigest, head.cell);
    this.coming = this.fetch(0);
  }

  async nextPage(): Promise<CheckedEvent[]> {
    const page = await this.coming;
    if (page.length > 0) this.coming = this.fetch(page[page.length - 1].seq);
    const sound: CheckedEvent[] = [];
    for (const event of page) {
      const dataJson = canonicalJson(event.data);
      if (event.seq !== this.seq + 1 || chainLink(this.digest, event, dataJson) !== event.hash) break;
      this.seq++;
      this.digest = event.hash;
      sound.push({ event, dataJson });
    }
    if (sound.length < page.length || (page.length === 0 && this.seq < this.head.seq)) {
      const seq = this.seq + 1;
      this.broken = { seq, stored: page.find((event) => event.seq === seq) };
    }
    this.isRead = this.broken !== undefined || this.seq === this.head.seq;
    return sound;
  }

  private fetch(afterSeq: number): Promise<HashedEvent[]> {
    const { cell, seq: throughSeq } = this.head;
    const page = this.run.store.events.hashedPage(this.run.summary.id, { cell, afterSeq, throughSeq });
    // A replay that has found a difference never asks for it.
    page.catch(() => undefined);
    return page;
  }
}
