import type { Plant } from '@plctwin/plant';
import type { RunDefinition } from '@plctwin/record';

/** A run repeats its plant's name, start and cells outside the hash chain. This says where the two disagree. */
export function plantMismatch(definition: RunDefinition, plant: Plant): string | undefined {
  if (definition.plant !== plant.name)
    return `the plant file calls the plant ${plant.name}, not ${definition.plant}`;
  if (definition.startMs !== plant.startMs) return "the run's start is not that of the plant file";
  const cells = plant.cells.map(({ name }) => name);
  const listed = new Set(definition.cells);
  const missing = cells.find((cell) => !listed.has(cell));
  if (missing !== undefined) return `cell ${missing} of the plant file is missing from the run`;
  return cells.join() === definition.cells.join()
    ? undefined
    : "the run's cells are not those of the plant file";
}
