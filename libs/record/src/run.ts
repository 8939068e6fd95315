import type { Input } from '@plctwin/kernel';
import { plantDigest } from './chain';

/** All that is needed to start a run or carry it on. It is JSON: files are base64. */
export interface RunDefinition {
  readonly plant: string;
  readonly startMs: number;
  readonly cells: readonly string[];
  readonly entry: string;
  readonly files: readonly (readonly [path: string, base64: string])[];
  /** The scenario. A step becomes an `input` event when its time comes. */
  readonly steps: readonly Input[];
  /** The last instant to run. */
  readonly untilUs: number | null;
}

interface Sources {
  readonly entry: string;
  readonly files: ReadonlyMap<string, Uint8Array>;
}

export function defineRun(
  plant: { name: string; startMs: number; cells: readonly { name: string }[]; sources: Sources },
  steps: readonly Input[] = [],
  untilUs: number | null = null,
): RunDefinition {
  return {
    plant: plant.name,
    startMs: plant.startMs,
    cells: plant.cells.map(({ name }) => name),
    entry: plant.sources.entry,
    files: [...plant.sources.files].map(([path, bytes]) => [path, Buffer.from(bytes).toString('base64')]),
    steps: steps.map(({ t, device, data }) => ({ t, device, data })),
    untilUs,
  };
}

export function sourcesOf({ entry, files }: RunDefinition): Sources {
  return { entry, files: new Map(files.map(([path, base64]) => [path, Buffer.from(base64, 'base64')])) };
}

export function digestOf(definition: RunDefinition): string {
  return plantDigest(sourcesOf(definition));
}
