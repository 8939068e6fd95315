import { printResult } from '../output';
import { type StoreOptions, withStore } from '../stored';

/** Opening the store with the owner's rights is what migrates it. */
export function migrate(options: StoreOptions): Promise<void> {
  return withStore(
    options,
    () => printResult(options, { type: 'migrated' }, 'The store is up to date.'),
    true,
  );
}
