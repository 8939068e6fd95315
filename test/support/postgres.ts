import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { accessStore, type StoreAccess } from '@plctwin/servers';

/** A real embedded Postgres for the tests of one file. Its fields are there once they run. */
export function usePostgres(): StoreAccess {
  const access = {} as StoreAccess;
  let folder: string;
  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'plctwin-'));
    Object.assign(access, await accessStore(folder, undefined));
  });
  afterAll(async () => {
    await access.close();
    rmSync(folder, { recursive: true });
  });
  return access;
}
