import { bundleSources, loadPlant, type Plant, Simulation } from '@plctwin/plant';
import type { Input } from '@plctwin/kernel';

export interface Figure {
  readonly what: string;
  readonly value: number;
  readonly unit: string;
  readonly atLeast?: number;
  readonly atMost?: number;
}

/** The default export of each file in bench/cases. Each runs in a process of its own. */
export type Benchmark = () => Iterable<Figure> | AsyncIterable<Figure>;

/** A plant from files in memory. The first is the plant file. */
export function plantFrom(files: Readonly<Record<string, string | Uint8Array>>): Plant {
  const bytes = Object.entries(files).map(
    ([path, content]) => [path, typeof content === 'string' ? Buffer.from(content) : content] as const,
  );
  return loadPlant(bundleSources({ entry: bytes[0][0], files: new Map(bytes) }));
}

export interface TimedRun {
  readonly wallS: number;
  readonly timesRealTime: number;
  /** Events by type, for a case to check that the plant did the work that it claims to measure. */
  readonly counts: ReadonlyMap<string, number>;
  readonly simulation: Simulation;
}

/** Runs a plant as `plctwin run` does, compiling included. */
export function timeRun(plant: Plant, untilUs: number, inputs: readonly Input[] = []): TimedRun {
  const counts = new Map<string, number>();
  const startedMs = performance.now();
  const simulation = new Simulation(plant, inputs);
  for (const slice of simulation.runThrough(untilUs)) {
    for (const { type } of slice) counts.set(type, (counts.get(type) ?? 0) + 1);
  }
  const wallS = (performance.now() - startedMs) / 1000;
  return { wallS, timesRealTime: untilUs / 1e6 / wallS, counts, simulation };
}

export function percentile(samples: readonly number[], share: number): number {
  return samples.toSorted((a, b) => a - b)[Math.ceil(share * samples.length) - 1];
}
