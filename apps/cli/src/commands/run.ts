import { SECOND } from '@plctwin/kernel';
import { Simulation } from '@plctwin/plant';
import { eventJson, type JsonOption, print } from '../output';
import { readPlantFiles } from '../plant-files';

export async function run(
  plantFile: string,
  options: JsonOption & { scenario?: string; until?: number },
): Promise<void> {
  const { plant, scenario } = readPlantFiles(plantFile, options.scenario);
  const untilUs = options.until ?? scenario?.untilUs ?? 10 * SECOND;
  for (const slice of new Simulation(plant, scenario?.steps).runThrough(untilUs))
    await print(slice.map(eventJson));
}
