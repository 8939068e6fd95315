import { BadInput } from '@plctwin/device-kit';
import { accessStore, DataFolder } from '@plctwin/servers';
import type { Store } from '@plctwin/store';
import type { JsonOption } from './output';

export interface StoreOptions extends JsonOption {
  readonly data?: string;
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
  const { data = DEFAULT_DATA } = options;
  if (!create && !storeExists(options))
    throw new BadInput(`no run is stored in ${data}; name the folder with --data, or set DATABASE_URL`);
  const access = await accessStore(data, databaseUrl());
  try {
    return await work(access.store);
  } finally {
    await access.close();
  }
}
