import { SECOND, seedOf } from '@plctwin/kernel';

const SNAPSHOT_INTERVAL_US = 20 * SECOND;
/** A cell that emits nothing is quick to run again. */
const QUIET_SNAPSHOT_INTERVAL_US = 300 * SECOND;

const BUSY_SNAPSHOT_INTERVAL_US = 8 * SECOND;
const BUSY_EVENTS = 200;

function intervalAfter(events: number): number {
  if (events === 0) return QUIET_SNAPSHOT_INTERVAL_US;
  return events < BUSY_EVENTS ? SNAPSHOT_INTERVAL_US : BUSY_SNAPSHOT_INTERVAL_US;
}

/** Says when a cell should take a snapshot: often enough that recovery and seeking re-execute only a little. */
export class SnapshotPolicy {
  private lastUs: number;

  constructor(
    cell: string,
    nowUs: number,
    private lastSeq: number,
  ) {
    // Each cell has its own phase, or a thousand of them would save in the same instant.
    this.lastUs = nowUs - (Math.abs(seedOf(cell)) % (SNAPSHOT_INTERVAL_US / 2));
  }

  /** True if a snapshot is due, which the caller must then take. */
  take(nowUs: number, seq: number): boolean {
    if (nowUs - this.lastUs < intervalAfter(seq - this.lastSeq)) return false;
    this.lastUs = nowUs;
    this.lastSeq = seq;
    return true;
  }
}
