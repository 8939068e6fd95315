import { BadInput, suggestion } from '@plctwin/device-kit';
import type { CellLayout } from '@plctwin/kernel';
import type { Plant, PlantDevice } from '@plctwin/plant';
import { type RunDefinition, VERSION } from '@plctwin/record';
import { type CellHead, isLive, type RunSummary, type Store } from '@plctwin/store';
import { loadRevisions, type Revision } from './revisions';
import { describeTime } from './times';

/** A run in the store, with its plant read again from the stored files. */
export interface StoredRun {
  readonly store: Store;
  readonly summary: RunSummary;
  readonly definition: RunDefinition;
  /** As it was at the start. Its devices and cells are those of every revision. */
  readonly plant: Plant;
  readonly revisions: readonly Revision[];
}

/** Takes an id or `latest`. Throws BadInput if there is no such run. */
export async function openRun(store: Store, reference: string): Promise<StoredRun> {
  const summary = await store.runs.find(reference);
  const definition = await store.runs.definition(summary.id);
  const revisions = readPlants(summary, definition);
  return { store, summary, definition, plant: revisions[0].plant, revisions };
}

function readPlants(summary: RunSummary, definition: RunDefinition): Revision[] {
  try {
    return loadRevisions(definition);
  } catch (error) {
    const note = versionNote({ summary });
    if (!(error instanceof BadInput) || note === undefined) throw error;
    throw new BadInput(
      `${note}, which cannot read its plant ("events" and "export --format bundle" still work): ${error.message}`,
    );
  }
}

export function plantAt({ revisions }: StoredRun, t: number): Plant {
  return (revisions.findLast(({ fromUs }) => fromUs <= t) ?? revisions[0]).plant;
}

/** For a run that another version stored: a warning that names both. */
export function versionNote({ summary: { id, version } }: Pick<StoredRun, 'summary'>): string | undefined {
  if (version === VERSION) return undefined;
  return `run ${id} was stored by plctwin ${version}, and is executed again by ${VERSION}`;
}

export function cellOf({ plant, summary }: StoredRun, name: string): { layout: CellLayout; head: CellHead } {
  const layout = plant.cells.find((cell) => cell.name === name);
  const head = summary.cells.find(({ cell }) => cell === name);
  if (!layout || !head) throw new BadInput(`run ${summary.id} has no cell "${name}"`);
  return { layout, head };
}

/** A device that a user names. Throws BadInput if the run has none of that name. */
export function namedDevice({ plant }: Pick<StoredRun, 'plant'>, name: string): PlantDevice {
  const device = plant.devices.get(name);
  if (device) return device;
  throw new BadInput(`there is no device "${name}"${suggestion(name, plant.devices.keys())}`);
}

export function namedCpu(run: StoredRun, name: string): PlantDevice {
  const device = namedDevice(run, name);
  if (device.type.service === 'cpu') return device;
  throw new BadInput(`${name} is a ${device.type.name}, and runs no program`);
}

/** `t`, if that cell has recorded it. The end of the run stands for the cell's own, which may be a little earlier. */
export function instantIn(run: StoredRun, cell: string, t: number): number {
  const { head } = cellOf(run, cell);
  const instant = t === run.summary.endUs ? Math.max(0, head.committedUs - 1) : t;
  checkRecorded(run, head, instant);
  return instant;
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
