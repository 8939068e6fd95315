import { canonicalJson, type CellLayout, INPUT, SECOND, type TwinEvent } from '@plctwin/kernel';
import { openCell } from '@plctwin/plant';
import { chainLink, chainStart } from '@plctwin/record';
import type { CellHead, HashedEvent } from '@plctwin/store';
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

/** Runs one cell again on its recorded inputs, and compares every event with the record. */
export async function replayCell(
  run: StoredRun,
  layout: CellLayout,
  head: CellHead,
): Promise<Difference | undefined> {
  const cell = openCell(run.plant, layout);
  const record = new CheckedRecord(run, head);
  let expected: TwinEvent[] = [];
  let compared = 0;
  const differs = (seq: number, stored: TwinEvent | null, replayed: TwinEvent | null): Difference =>
    seq === record.broken?.seq
      ? { cell: layout.name, seq, stored: record.broken.stored, replayed, altered: true }
      : { cell: layout.name, seq, stored, replayed, altered: false };

  do {
    const page = await record.nextPage();
    for (const event of page) if (event.type === INPUT) cell.submit(event);
    expected = expected.slice(compared).concat(page);
    compared = 0;
    // The page may end in the middle of an instant, whose inputs are then not all known.
    const horizonUs = record.isRead ? head.committedUs : page[page.length - 1].t;
    while (cell.nowUs < horizonUs) {
      for (const replayed of cell.advanceTo(Math.min(cell.nextWorkUs + SECOND, horizonUs))) {
        const stored = expected[compared++] ?? null;
        if (!stored || !isSame(stored, replayed)) return differs(replayed.seq, stored, replayed);
      }
    }
  } while (!record.isRead);

  if (compared < expected.length) return differs(expected[compared].seq, expected[compared], null);
  return record.broken && differs(record.broken.seq, null, null);
}

function isSame(a: TwinEvent, b: TwinEvent): boolean {
  return (
    a.t === b.t &&
    a.device === b.device &&
    a.type === b.type &&
    canonicalJson(a.data) === canonicalJson(b.data)
  );
}

/** A cell's stored events, as far as they fit the hash chain. An altered input would otherwise replay unnoticed. */
class CheckedRecord {
  isRead = false;
  broken: { seq: number; stored: TwinEvent | null } | undefined;
  private seq = 0;
  private digest: string;

  constructor(
    private readonly run: StoredRun,
    private readonly head: CellHead,
  ) {
    this.digest = chainStart(run.summary.plantDigest, head.cell);
  }

  async nextPage(): Promise<TwinEvent[]> {
    const range = { cell: this.head.cell, afterSeq: this.seq, throughSeq: this.head.seq };
    const page = await this.run.store.events.hashedPage(this.run.summary.id, range);
    const sound = page.findIndex((event) => !this.extend(event));
    if (sound >= 0 || (page.length === 0 && this.seq < this.head.seq)) {
      const { hash: _hash, ...stored } = page[sound] ?? {};
      this.broken = { seq: this.seq + 1, stored: stored.seq === this.seq + 1 ? stored : null };
    }
    this.isRead = this.broken !== undefined || this.seq === this.head.seq;
    return sound < 0 ? page : page.slice(0, sound);
  }

  private extend(event: HashedEvent): boolean {
    if (event.seq !== this.seq + 1 || chainLink(this.digest, event) !== event.hash) return false;
    this.seq++;
    this.digest = event.hash;
    return true;
  }
}
