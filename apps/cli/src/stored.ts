import { BadInput, formatDuration } from '@plctwin/device-kit';
import { accessStore, DataFolder, explainOutage } from '@plctwin/servers';
import type { RunSummary, Store } from '@plctwin/store';
import type { JsonOption } from './output';

export interface StoreOptions extends JsonOption {
  readonly data?: string;
  /** A store to use in place of that one. */
  readonly opened?: Store;
}

export const DEFAULT_DATA = '.plctwin';

export function databaseUrl(): string | undefined {
  return process.env.DATABASE_URL || undefined;
}

export function storeExists({ data = DEFAULT_DATA }: StoreOptions): boolean {
  return databaseUrl() !== undefined || DataFolder.holdsStore(data);
}

/** Opens the store for one command, whether or not `up` is running. Only with `create` is a missing one made. */
export async function withStore<T>(
  options: StoreOptions,
  work: (store: Store) => Promise<T>,
  create = false,
): Promise<T> {
  const { data = DEFAULT_DATA, opened } = options;
  if (opened) return work(opened);
  if (!create && !storeExists(options))
    throw new BadInput(`no run is stored in ${data}; name the folder with --data, or set DATABASE_URL`);
  const access = await accessStore(data, databaseUrl());
  try {
    return await work(access.store).catch(explainOutage);
  } finally {
    await access.close();
  }
}

/** So that nobody takes the end of such a record for the end of the story. */
export function noteIfCutOff({ id, state, endUs }: RunSummary): void {
  if (state === 'interrupted' || state === 'failed')
    console.error(
      `note: run ${id} ${state === 'failed' ? 'failed' : 'was cut off'}; its record ends at ${formatDuration(endUs)}`,
    );
}
