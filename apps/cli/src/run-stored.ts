import { storeRun } from '@plctwin/analysis';
import type { Input, TwinEvent } from '@plctwin/kernel';
import type { Plant } from '@plctwin/plant';
import { withProgress } from './progress';
import { withStore } from './stored';

/** `run --store`. It has a file of its own so that a plain `run` loads no database driver. */
export function runStored(
  plant: Plant,
  steps: readonly Input[],
  untilUs: number,
  { data }: { data?: string },
  show: (events: readonly TwinEvent[]) => Promise<void>,
): Promise<string> {
  return withStore(
    { data },
    (store) => withProgress('running', (effort) => storeRun(store, { plant, steps, untilUs }, effort, show)),
    true,
  );
}
