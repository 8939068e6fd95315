import { type CellLayout, SECOND } from '@plctwin/kernel';
import { type PackedSnapshot, SnapshotPolicy } from '@plctwin/record';
import type { Effort } from './effort';
import { packedSnapshot, playRecord, restoredCell } from './playback';
import type { RevisedCell } from './revised-cell';
import type { StoredRun } from './stored-run';

/** A step of this length is quicker to execute than a snapshot is to fetch. */
const NEAR_US = 2 * SECOND;
/** So close to the goal, the run's own next snapshot is not overdue. */
const OVERDUE_US = 30 * SECOND;
const SNAPSHOTS_PER_WRITE = 50;

/**
 * The cell with everything before `horizonUs` done; `held` is carried on if that is the shortest way. Where this
 * version has no snapshots, as in a run that was imported or stored by another, it leaves some on its way.
 */
export async function seek(
  run: StoredRun,
  layout: CellLayout,
  horizonUs: number,
  effort: Effort,
  held?: RevisedCell,
): Promise<RevisedCell> {
  const cell = await nearest(run, layout, horizonUs, held);
  const policy = new SnapshotPolicy(layout.name, cell.nowUs, 0);
  const missing: (PackedSnapshot & { cell: string })[] = [];
  // A reader without the right to write snapshots is only slower.
  const keep = (): Promise<void> =>
    run.store.snapshots.add(run.summary.id, missing.splice(0)).catch(() => undefined);
  const isFar = horizonUs - cell.nowUs > 2 * OVERDUE_US;
  let count = 0;
  for await (const events of playRecord(run, cell, horizonUs, isFar ? effort : { signal: effort.signal })) {
    count += events.length;
    if (horizonUs - cell.nowUs < OVERDUE_US || !policy.take(cell.nowUs, count)) continue;
    missing.push({ cell: layout.name, ...packedSnapshot(cell.local) });
    if (missing.length === SNAPSHOTS_PER_WRITE) await keep();
  }
  await keep();
  return cell;
}

async function nearest(
  run: StoredRun,
  layout: CellLayout,
  horizonUs: number,
  held?: RevisedCell,
): Promise<RevisedCell> {
  const usable = held && held.nowUs <= horizonUs ? held : undefined;
  if (usable && horizonUs - usable.nowUs <= NEAR_US) return usable;
  const snapshot = await run.store.snapshots.nearest(run.summary.id, layout.name, horizonUs);
  return usable && usable.nowUs >= (snapshot?.t ?? 0) ? usable : restoredCell(run, layout, snapshot);
}
