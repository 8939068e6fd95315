import { openRun } from '@plctwin/analysis';
import { BadInput, formatDuration } from '@plctwin/device-kit';
import { canonicalJson, type Input } from '@plctwin/kernel';
import type { Plant, Scenario } from '@plctwin/plant';
import { defineRun, plantDigest } from '@plctwin/record';
import type { Store } from '@plctwin/store';

export interface ChosenRun {
  readonly id: string;
  readonly plant: Plant;
  readonly steps: readonly Input[];
  readonly untilUs: number | undefined;
  /** By cell, the last event that was stored before. */
  readonly stored: Map<string, number>;
}

interface Files {
  readonly plant: Plant;
  readonly scenario?: Scenario;
}

export async function newRun(store: Store, { plant, scenario }: Files, until?: number): Promise<ChosenRun> {
  const steps = scenario?.steps ?? [];
  const untilUs = until ?? scenario?.untilUs;
  const id = await store.runs.create(defineRun(plant, steps, untilUs), { kind: 'live' });
  return { id, plant, steps, untilUs, stored: new Map() };
}

/** The latest live run, with the plant and scenario that it stored. Files that are named must be those. */
export async function resumedRun(store: Store, files: Files | undefined, until?: number): Promise<ChosenRun> {
  const latest = await store.runs.latestLive(files?.plant.name);
  if (!latest) throw new BadInput('there is no run to resume');
  const { summary, definition, plant } = await openRun(store, latest.id);
  const changed = (what: string): BadInput =>
    new BadInput(
      `the ${what} is not the one of run ${summary.id}; leave it out, or start a new run without --resume`,
    );
  if (files && plantDigest(files.plant.sources) !== summary.plantDigest) throw changed('plant');
  if (
    files?.scenario &&
    canonicalJson(defineRun(plant, files.scenario.steps).steps) !== canonicalJson(definition.steps)
  ) {
    throw changed('scenario');
  }
  if (until !== undefined && until < summary.endUs) {
    throw new BadInput(`run ${summary.id} is already at ${formatDuration(summary.endUs)}, past --until`);
  }
  const { untilUs: ownEnd } = definition;
  const isUnfinished = ownEnd !== null && summary.cells.some(({ committedUs }) => committedUs <= ownEnd);
  const stored = new Map(summary.cells.map(({ cell, seq }) => [cell, seq]));
  return {
    id: summary.id,
    plant,
    steps: definition.steps,
    untilUs: until ?? (isUnfinished ? ownEnd : undefined),
    stored,
  };
}
