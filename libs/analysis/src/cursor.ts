import { BadInput, type Model } from '@plctwin/device-kit';
import { type CellLayout, type LocalCell, SECOND } from '@plctwin/kernel';
import { packState, type PackedSnapshot, SnapshotPolicy } from '@plctwin/record';
import type { CellHead } from '@plctwin/store';
import type { Effort } from './effort';
import { Playback } from './playback';
import { checkRecorded, type StoredRun } from './stored-run';

/** A step of this length is quicker to execute than a snapshot is to fetch. */
const NEAR_US = 2 * SECOND;
const SNAPSHOTS_PER_WRITE = 50;

/** Gets a cell after everything at `t` has happened. It must only look, and must not keep the cell. */
export type Look<T> = (cell: LocalCell<Model>, t: number) => T;

/**
 * A place in one cell of a stored or live run. It moves forwards by executing on, and anywhere else by way of the
 * nearest snapshot. Calls may overlap; they are served in turn.
 */
export class CellCursor {
  private readonly layout: CellLayout;
  private head: CellHead;
  private playback: Playback | undefined;
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly run: StoredRun,
    cell: string,
  ) {
    const layout = run.plant.cells.find(({ name }) => name === cell);
    const head = run.summary.cells.find((stored) => stored.cell === cell);
    if (!layout || !head) throw new BadInput(`run ${run.summary.id} has no cell "${cell}"`);
    this.layout = layout;
    this.head = head;
  }

  /** `head` is the last instant that is committed by now. Throws BadInput for a time outside the record. */
  at<T>(time: number | 'head', look: Look<T>, effort: Effort = {}): Promise<T> {
    const result = this.turn.then(async () => {
      if (time === 'head' || time >= this.head.committedUs) await this.readHead();
      const t = time === 'head' ? Math.max(0, this.head.committedUs - 1) : time;
      checkRecorded(this.run, this.head, t);
      const { playback } = this;
      this.playback = undefined;
      this.playback = await seek(this.run, this.layout, t + 1, effort, playback);
      return look(this.playback.cell, t);
    });
    this.turn = result.catch(() => undefined);
    return result;
  }

  private async readHead(): Promise<void> {
    const heads = await this.run.store.runs.heads(this.run.summary.id);
    this.head = heads.find(({ cell }) => cell === this.layout.name) ?? this.head;
  }
}

/** The cell with everything before `horizonUs` done. `held` is carried on if that is the shortest way. */
export async function seek(
  run: StoredRun,
  layout: CellLayout,
  horizonUs: number,
  effort: Effort,
  held?: Playback,
): Promise<Playback> {
  const playback = await nearest(run, layout, horizonUs, held);
  const { cell } = playback;
  const policy = new SnapshotPolicy(layout.name, cell.nowUs, 0);
  const missing: (PackedSnapshot & { cell: string })[] = [];
  // Snapshots are a cache: a reader without the right to write them is only slower.
  const keep = (): Promise<void> =>
    run.store.snapshots.add(run.summary.id, missing.splice(0)).catch(() => undefined);
  let seq = 0;
  for await (const events of playback.slices(horizonUs, effort)) {
    seq += events.length;
    if (!policy.take(cell.nowUs, seq) || horizonUs - cell.nowUs < 30 * SECOND) continue;
    const snapshot = cell.snapshot();
    missing.push({ cell: layout.name, t: snapshot.t, seq: snapshot.seq, state: packState(snapshot) });
    if (missing.length === SNAPSHOTS_PER_WRITE) await keep();
  }
  await keep();
  return playback;
}

async function nearest(
  run: StoredRun,
  layout: CellLayout,
  horizonUs: number,
  held?: Playback,
): Promise<Playback> {
  const usable = held && held.cell.nowUs <= horizonUs ? held : undefined;
  if (usable && horizonUs - usable.cell.nowUs <= NEAR_US) return usable;
  const snapshot = await run.store.snapshots.nearest(run.summary.id, layout.name, horizonUs);
  return usable && usable.cell.nowUs >= (snapshot?.t ?? 0) ? usable : Playback.from(run, layout, snapshot);
}
