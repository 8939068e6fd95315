import { isFaultEvent } from '@plctwin/plant';
import { chainLink, chainStart, VERSION } from '@plctwin/record';
import type { CellHead, EventRow } from '@plctwin/store';
import type { RunRecord } from '../events';
import type { Finding } from './findings';

type Verdict = readonly [kind: Finding['kind'], text: string];

/** Follows one cell's hash chain as far as it holds, and tells from the rows after a break what was done there. */
export class ChainCheck {
  finding: Finding | undefined;
  /** The last event that is known to be sound, and the chain up to it. */
  seq = 0;
  digest: string;
  private lastUs = -1;

  constructor(
    private readonly record: RunRecord,
    private readonly head: CellHead,
  ) {
    this.digest = chainStart(record.summary.plantDigest, head.cell);
  }

  /** False, and no change, if the row does not continue the chain. Then `explain` it. */
  extend(row: EventRow): boolean {
    if (this.finding || row.seq !== this.seq + 1 || !this.links(row, row.seq, row.hash)) return false;
    // Another version may have had other ideas of what a fault is.
    if (this.record.summary.version === VERSION && row.fault !== isFaultEvent(row)) return false;
    [this.seq, this.digest, this.lastUs] = [row.seq, row.hash as string, row.t];
    return true;
  }

  async explain(): Promise<void> {
    const { store, summary } = this.record;
    const range = { cell: this.head.cell, afterSeq: this.seq, throughSeq: Number.MAX_SAFE_INTEGER };
    const rows = await store.events.hashedPage(summary.id, range);
    this.find(rows.length > 0 ? this.verdictOn(rows) : this.missingTail());
  }

  /** After the last row that the head counts. */
  async finish(): Promise<void> {
    const { cell, seq, head, committedUs } = this.head;
    if (this.finding) return;
    if (this.seq < seq) return this.explain();
    if (this.digest === head && this.lastUs < committedUs) return;
    const text = `The events of cell ${cell} do not end as its head says: the head was changed, or the chain was written anew.`;
    this.finding = { kind: 'head', cell, seq, text };
  }

  private find([kind, text]: Verdict): void {
    this.finding = { kind, cell: this.head.cell, seq: this.seq + 1, text };
  }

  private verdictOn([row, ...later]: readonly EventRow[]): Verdict {
    const seq = this.seq + 1;
    const event = `Event ${seq} of cell ${this.head.cell}`;
    // Its own hash went with a row that was renumbered, and stayed behind where only the contents were swapped.
    const moved = [row, ...later].find(
      (other) =>
        other.seq !== seq && (this.links(other, seq, other.hash) || this.links(other, seq, row.hash)),
    );
    if (row.seq > seq && !moved) return ['removed', `${this.events(seq, row.seq - 1)} removed.`];
    if (moved && moved === later[0] && row.seq === seq && this.goesOnShifted(moved, later[1], seq))
      return ['added', `${event} was added, and those after it were renumbered.`];
    if (moved) return ['reordered', `${event} was reordered: it now stands as event ${moved.seq}.`];
    if (
      later.length > 0 &&
      row.hash !== null &&
      chainLink(row.hash, { ...later[0], seq: seq + 2 }) === later[0].hash
    )
      return ['removed', `${event} was removed, and those after it were renumbered.`];
    return ['changed', `${event} was changed${seq === 1 ? ', or else the plant and its digest were' : ''}.`];
  }

  private goesOnShifted(moved: EventRow, next: EventRow | undefined, seq: number): boolean {
    return (
      next !== undefined &&
      moved.hash !== null &&
      chainLink(moved.hash, { ...next, seq: seq + 1 }) === next.hash
    );
  }

  private missingTail(): Verdict {
    return ['removed-tail', `${this.events(this.seq + 1, this.head.seq)} removed from its end.`];
  }

  private events(first: number, last: number): string {
    const { cell } = this.head;
    return first === last
      ? `Event ${first} of cell ${cell} was`
      : `Events ${first} to ${last} of cell ${cell} were`;
  }

  private links(row: EventRow, seq: number, hash: string | null): boolean {
    return chainLink(this.digest, seq === row.seq ? row : { ...row, seq }) === hash;
  }
}
