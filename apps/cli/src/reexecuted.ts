import { openRun, type StoredRun, versionNote } from '@plctwin/analysis';
import { printable } from './output';
import { type StoreOptions, withStore } from './stored';

/** Opens a run for a command that executes it again, with a warning if another version stored it. */
export function withRun(
  reference: string,
  options: StoreOptions,
  work: (run: StoredRun) => Promise<void>,
): Promise<void> {
  return withStore(options, async (store) => {
    const run = await openRun(store, reference);
    const note = versionNote(run);
    if (note !== undefined) console.error(printable(`warning: ${note}`));
    await work(run);
  });
}
