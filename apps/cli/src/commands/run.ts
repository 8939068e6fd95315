import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { BadInput, formatDuration } from '@plctwin/device-kit';
import { SECOND } from '@plctwin/kernel';
import { Simulation } from '@plctwin/plant';
import { progressLines } from '../event-lines';
import { junitXml } from '../junit';
import { type JsonOption, print } from '../output';
import { readPlantFiles } from '../plant-files';
import { announce, Verdict } from '../verdict';

/** Without an end, a run goes on for this long after its last step. */
const DEFAULT_TAIL_US = 10 * SECOND;

interface RunOptions extends JsonOption {
  readonly scenario?: string;
  readonly until?: number;
  readonly junit?: string;
  readonly verbose?: boolean;
}

export async function run(plantFile: string, options: RunOptions): Promise<void> {
  const { plant, scenario } = readPlantFiles(plantFile, options.scenario);
  const steps = scenario?.steps ?? [];
  const untilUs = options.until ?? scenario?.untilUs ?? (steps.at(-1)?.t ?? 0) + DEFAULT_TAIL_US;
  const verdict = new Verdict(steps, scenario?.file);
  let count = 0;
  for (const events of new Simulation(plant, steps).runThrough(untilUs)) {
    count += events.length;
    verdict.observe(events);
    await print(progressLines(events, options));
  }
  if (!options.json) await print([`Ran ${plant.name} for ${formatDuration(untilUs)}: ${count} events.`]);
  await announce(verdict, options);
  if (options.junit !== undefined) writeReport(options.junit, junitXml(plant.name, verdict));
}

function writeReport(file: string, xml: string): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, xml);
  } catch (error) {
    throw new BadInput([{ file, cause: `cannot be written: ${(error as Error).message}` }]);
  }
}
