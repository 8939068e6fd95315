import type { Model } from '@plctwin/device-kit';
import {
  type CellLayout,
  type CellSnapshot,
  INPUT,
  type LocalCell,
  SECOND,
  type TwinEvent,
} from '@plctwin/kernel';
import { openCell } from '@plctwin/plant';
import { type PackedSnapshot, unpackState } from '@plctwin/record';
import { breathe, type Effort } from './effort';
import type { StoredRun } from './stored-run';

const SLICE_US = SECOND;

/** One cell of a stored run, executed again on its recorded inputs. It has no outside ends, so it opens no port. */
export class Playback {
  constructor(
    private readonly run: StoredRun,
    readonly cell: LocalCell<Model>,
  ) {}

  static from(run: StoredRun, layout: CellLayout, snapshot?: PackedSnapshot): Playback {
    const saved = snapshot && (unpackState(snapshot.state) as CellSnapshot);
    return new Playback(run, openCell(run.plant, layout, saved));
  }

  /** Runs everything before `horizonUs`, which the record must reach. Left early, the playback is spent. */
  async *slices(horizonUs: number, effort: Effort): AsyncGenerator<TwinEvent[]> {
    const { cell } = this;
    const fromUs = cell.nowUs;
    if (horizonUs <= fromUs) return;
    const inputs = recordedInputs(this.run, cell.layout.name, fromUs, horizonUs);
    for (let knownUs = fromUs; knownUs < horizonUs;) {
      const { done, value: page } = await inputs.next();
      if (!done) for (const input of page) cell.submit(input);
      // A page may end in the middle of an instant, whose inputs are then not all known.
      knownUs = done ? horizonUs : page[page.length - 1].t;
      while (cell.nowUs < knownUs) {
        yield cell.advanceTo(Math.min(cell.nextWorkUs + SLICE_US, knownUs));
        await breathe(effort, (cell.nowUs - fromUs) / (horizonUs - fromUs));
      }
    }
  }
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
