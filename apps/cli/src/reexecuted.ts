import { openRun, type StoredRun, versionNote } from '@plctwin/analysis';
import { printable } from './output';
import { noteIfCutOff, type StoreOptions, withStore } from './stored';

/** Opens a run for a command that executes it again, and says so if another version stored it or it was cut off. */
export function withRun(
  reference: string,
  options: StoreOptions,
  work: (run: StoredRun) => Promise<void>,
): Promise<void> {
  return withStore(options, async (store) => {
    const run = await openRun(store, reference);
    const note = versionNote(run);
    if (note !== undefined) console.error(printable(`warning: ${note}`));
    noteIfCutOff(run.summary);
    await work(run);
  });
}
