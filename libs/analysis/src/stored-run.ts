import { BadInput, suggestion } from '@plctwin/device-kit';
import { bundleSources, loadPlant, type Plant, type PlantDevice } from '@plctwin/plant';
import { type RunDefinition, sourcesOf } from '@plctwin/record';
import { type CellHead, isLive, type RunSummary, type Store } from '@plctwin/store';
import { describeTime } from './times';

/** A run in the store, with its plant read again from the stored files. */
export interface StoredRun {
  readonly store: Store;
  readonly summary: RunSummary;
  readonly definition: RunDefinition;
  readonly plant: Plant;
}

/** Takes an id or `latest`. Throws BadInput if there is no such run. */
export async function openRun(store: Store, reference: string): Promise<StoredRun> {
  const summary = await store.runs.find(reference);
  const definition = await store.runs.definition(summary.id);
  return { store, summary, definition, plant: loadPlant(bundleSources(sourcesOf(definition))) };
}

/** A device that a user names. Throws BadInput if the run has none of that name. */
export function namedDevice({ plant }: Pick<StoredRun, 'plant'>, name: string): PlantDevice {
  const device = plant.devices.get(name);
  if (device) return device;
  throw new BadInput(`there is no device "${name}"${suggestion(name, plant.devices.keys())}`);
}

/** Throws BadInput, with the reason, unless the record of that cell holds the instant `t`. */
export function checkRecorded(run: StoredRun, head: CellHead, t: number): void {
  if (t >= 0 && t < head.committedUs) return;
  const { id, cells } = run.summary;
  const subject = cells.length > 1 ? `cell ${head.cell} of run ${id}` : `run ${id}`;
  if (head.committedUs === 0)
    throw new BadInput(`${subject} has stored nothing${isLive(head) ? ' yet' : ''}`);
  const limit =
    t < 0
      ? `begins at ${describeTime(run, 0)}`
      : `${ending(head)} ${describeTime(run, head.committedUs - 1)}`;
  const failure = t >= 0 && head.failure !== null ? `: ${head.failure}` : '';
  throw new BadInput(`${describeTime(run, t)} is outside ${subject}, which ${limit}${failure}`);
}

function ending(head: CellHead): string {
  if (isLive(head)) return 'has so far come to';
  if (head.failure !== null) return 'failed at';
  return head.closed ? 'ends at' : 'was cut off at';
}
