import { bundleSources, loadPlant, type Plant } from '@plctwin/plant';
import { type RunDefinition, sourcesOf } from '@plctwin/record';
import type { RunSummary, Store } from '@plctwin/store';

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
