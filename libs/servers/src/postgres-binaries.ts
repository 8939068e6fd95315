import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { BadInput } from '@plctwin/device-kit';
import { type Account, installedServers } from './installed-servers';
import { PACKAGED_MAJOR, packagedPostgres } from './postgres-package';

const OLDEST_MAJOR = 15;
const DEBIAN_ROOT = '/usr/lib/postgresql';

/**
 * The folder with initdb and postgres: the machine's own, or else the npm package's. A data directory that exists can
 * only be opened by the major version that made it.
 */
export function postgresBinaries(dataDirectory: string, account?: Account): string {
  const needed = majorOf(dataDirectory);
  for (const { path, major } of installedServers('postgres', debianFolders(), account)) {
    const fits = needed === undefined ? major >= OLDEST_MAJOR : major === needed;
    if (fits && existsSync(join(dirname(path), 'initdb'))) return dirname(path);
  }
  if (needed === undefined || needed === PACKAGED_MAJOR) return packagedPostgres(account !== undefined);
  throw new BadInput([
    {
      file: dataDirectory,
      cause: `was made by Postgres ${needed}, which is not found; install it, or name its folder in PLCTWIN_SERVER_PATH`,
    },
  ]);
}

function majorOf(dataDirectory: string): number | undefined {
  const file = join(dataDirectory, 'PG_VERSION');
  return existsSync(file) ? Number(readFileSync(file, 'utf8')) : undefined;
}

/** Newest first. */
function debianFolders(): string[] {
  const majors = existsSync(DEBIAN_ROOT) ? readdirSync(DEBIAN_ROOT) : [];
  return majors.sort((a, b) => Number(b) - Number(a)).map((major) => join(DEBIAN_ROOT, major, 'bin'));
}
