import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, isAbsolute, join } from 'node:path';

const PROBE_TIMEOUT_MS = 10_000;

/** Whom a server runs as, if not as this process's user. */
export interface Account {
  readonly uid: number;
  readonly gid: number;
}

export interface InstalledServer {
  readonly path: string;
  readonly major: number;
  readonly minor: number;
}

/**
 * The machine's own copies of a program that the account can run: those on PATH, then those in the folders where
 * distributions put it. PLCTWIN_SERVER_PATH takes the place of both.
 */
export function* installedServers(
  program: string,
  distributionFolders: readonly string[],
  account?: Account,
): Generator<InstalledServer> {
  const { PATH = '', PLCTWIN_SERVER_PATH } = process.env;
  const folders = PLCTWIN_SERVER_PATH?.split(delimiter) ?? [...PATH.split(delimiter), ...distributionFolders];
  for (const folder of new Set(folders)) {
    const path = join(folder, program);
    if (!isAbsolute(path) || !existsSync(path)) continue;
    const { status, stdout } = spawnSync(path, ['--version'], {
      cwd: '/',
      encoding: 'utf8',
      timeout: PROBE_TIMEOUT_MS,
      ...account,
    });
    const version = status === 0 && /(\d+)\.(\d+)/.exec(stdout);
    if (version) yield { path, major: Number(version[1]), minor: Number(version[2]) };
  }
}
