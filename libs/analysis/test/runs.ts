import { join } from 'node:path';
import { openRun, storeRun } from '@plctwin/analysis';
import { durationUs } from '@plctwin/device-kit';
import { folderSources, loadPlant, loadScenario } from '@plctwin/plant';
import { ROOT } from '@test/needs';

export const example = (path) => loadPlant(folderSources(join(ROOT, 'examples', path)));

/** `steps` are `[time, device, action]`. */
export function scenarioOf(plant, steps) {
  const written = steps.map(([at, device, action]) => ({ at, device, ...action }));
  return loadScenario(
    { name: 'scenario.yaml', bytes: Buffer.from(JSON.stringify({ steps: written })) },
    plant,
  );
}

export async function stored(store, plant, until, steps: any[] = []) {
  const run = { plant, steps: scenarioOf(plant, steps).steps, untilUs: durationUs(until) };
  return openRun(store, await storeRun(store, run));
}
