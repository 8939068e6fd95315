import {
  type CellLayout,
  type CellSnapshot,
  INPUT,
  type Input,
  type LocalCell,
  SECOND,
  type TwinEvent,
} from '@plctwin/kernel';
import { type PackedSnapshot, packState, unpackState } from '@plctwin/record';
import { breathe, type Effort } from './effort';
import { RevisedCell } from './revised-cell';
import type { StoredRun } from './stored-run';

const SLICE_US = SECOND;

/**
 * Runs everything before `horizonUs`, on inputs that come in order of time. The cell has no outside ends, so no port
 * is opened. If this is left early, the cell is spent.
 */
export async function* play(
  cell: RevisedCell,
  inputs: AsyncIterator<readonly Input[], void>,
  horizonUs: number,
  effort: Effort,
): AsyncGenerator<TwinEvent[]> {
  const fromUs = cell.nowUs;
  for (let knownUs = fromUs; knownUs < horizonUs;) {
    const { done, value: page } = await inputs.next();
    if (!done) for (const input of page) cell.submit(input);
    // A page may end in the middle of an instant, whose inputs are then not all known.
    knownUs = done ? horizonUs : (page.at(-1)?.t ?? knownUs);
    while (cell.nowUs < knownUs) {
      yield cell.advanceTo(Math.min(cell.nextWorkUs + SLICE_US, knownUs));
      await breathe(effort, (cell.nowUs - fromUs) / (horizonUs - fromUs));
    }
  }
}

/** Plays a cell of a stored run on its recorded inputs. */
export function playRecord(
  run: StoredRun,
  cell: RevisedCell,
  horizonUs: number,
  effort: Effort,
): AsyncGenerator<TwinEvent[]> {
  return play(cell, recordedInputs(run, cell.layout.name, cell.nowUs, horizonUs), horizonUs, effort);
}

/** A cell's recorded inputs from `fromUs` up to but not including `horizonUs`, in pages. */
export async function* recordedInputs(
  { store, summary }: StoredRun,
  cell: string,
  fromUs: number,
  horizonUs: number,
): AsyncGenerator<TwinEvent[], void> {
  const [afterSeq, throughSeq] = await Promise.all(
    [fromUs, horizonUs].map((t) => store.events.lastSeqBefore(summary.id, cell, t)),
  );
  if (throughSeq > afterSeq)
    yield* store.events.pages(summary.id, { cell, afterSeq, throughSeq }, { types: [INPUT] });
}

export function packedSnapshot(cell: LocalCell): PackedSnapshot {
  const snapshot = cell.snapshot();
  return { t: snapshot.t, seq: snapshot.seq, state: packState(snapshot) };
}

/** Without a snapshot, or with one that cannot be read, the cell is at power-on. */
export function restoredCell(run: StoredRun, layout: CellLayout, snapshot?: PackedSnapshot): RevisedCell {
  try {
    return new RevisedCell(run.revisions, layout, snapshot && (unpackState(snapshot.state) as CellSnapshot));
  } catch {
    return new RevisedCell(run.revisions, layout);
  }
}
