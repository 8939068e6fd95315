import { setTimeout as sleep } from 'node:timers/promises';
import { openRun } from '@plctwin/analysis';
import { BadInput, formatDuration } from '@plctwin/device-kit';
import { canonicalJson, type Input } from '@plctwin/kernel';
import type { Plant, Scenario } from '@plctwin/plant';
import { defineRun, plantDigest } from '@plctwin/record';
import { SILENCE_MS, type Store } from '@plctwin/store';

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

/** A live run, by default the latest, with the plant and scenario that it stored. Files that are named must be those. */
export async function resumedRun(
  store: Store,
  files: Files | undefined,
  { run, until }: { run?: string; until?: number },
): Promise<ChosenRun> {
  const id = run ?? (await store.runs.latestLive(files?.plant.name))?.id;
  if (id === undefined) throw new BadInput('there is no run to resume');
  await requireNoWriter(store, id);
  const { summary, definition, plant } = await openRun(store, id);
  if (summary.kind !== 'live')
    throw new BadInput(`run ${summary.id} was not made by up, and cannot be resumed`);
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

/** A twin that was killed a moment ago still looks alive, until it has been silent for long enough. */
async function requireNoWriter(store: Store, reference: string): Promise<void> {
  const deadlineMs = performance.now() + SILENCE_MS + 1000;
  while ((await store.runs.find(reference)).state === 'running') {
    if (performance.now() > deadlineMs)
      throw new BadInput(`another twin is running ${reference}; stop it first`);
    await sleep(200);
  }
}
