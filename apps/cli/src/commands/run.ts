import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { BadInput, formatDuration } from '@plctwin/device-kit';
import { SECOND, type TwinEvent } from '@plctwin/kernel';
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
  readonly store?: boolean;
  readonly data?: string;
}

export async function run(plantFile: string, options: RunOptions): Promise<void> {
  if (options.data !== undefined && !options.store)
    throw new BadInput('--data is for a run that is stored; add --store');
  const { plant, scenario } = readPlantFiles(plantFile, options.scenario);
  const steps = scenario?.steps ?? [];
  const untilUs = options.until ?? scenario?.untilUs ?? (steps.at(-1)?.t ?? 0) + DEFAULT_TAIL_US;
  const verdict = new Verdict(steps, scenario?.file);
  let count = 0;
  const show = (events: readonly TwinEvent[]): Promise<void> => {
    count += events.length;
    verdict.observe(events);
    return print(progressLines(events, options));
  };
  let id: string | undefined;
  if (options.store)
    id = await (await import('../run-stored')).runStored(plant, steps, untilUs, options, show);
  else for (const events of new Simulation(plant, steps).runThrough(untilUs)) await show(events);
  if (!options.json) await print([`Ran ${plant.name} for ${formatDuration(untilUs)}: ${count} events.`]);
  // Under --json, stdout holds the events and nothing else.
  if (id !== undefined)
    await (options.json ? console.error(`Stored as run ${id}.`) : print([`Stored as run ${id}.`]));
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
