import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  chownSync,
  closeSync,
  existsSync,
  mkdtempSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import type { DataFolder } from './data-folder';
import { postgresBinaries } from './postgres-binaries';

/** Postgres refuses to run as root, and a fresh machine may have no user for it. Every system has `nobody`. */
const NOBODY = 65_534;
const isRoot = process.getuid?.() === 0;
const ACCOUNT = isRoot ? { uid: NOBODY, gid: NOBODY } : undefined;

const SETTINGS = {
  listen_addresses: '127.0.0.1',
  unix_socket_directories: '',
  shared_buffers: '64MB',
  dynamic_shared_memory_type: 'mmap',
  max_wal_size: '2GB',
  wal_buffers: '16MB',
  // Filling each new log file with zeros first would write the log twice.
  wal_init_zero: 'off',
  // The log would otherwise hold the text of failed statements.
  log_min_error_statement: 'panic',
};

/** The Postgres data directory inside a data folder, and the programs that work on it. */
export class PostgresCluster {
  private readonly directory: string;

  constructor(private readonly folder: DataFolder) {
    this.directory = folder.file('postgres');
  }

  /** What the server that runs here, or last did, says of itself. */
  get announced(): { pid: number; port: number } | undefined {
    try {
      const [pid, , , port] = readFileSync(join(this.directory, 'postmaster.pid'), 'utf8')
        .split('\n')
        .map(Number);
      return pid > 0 && port > 0 ? { pid, port } : undefined;
    } catch {
      return undefined;
    }
  }

  get logTail(): string {
    return readFileSync(this.folder.file('postgres.log'), 'utf8').slice(-1500);
  }

  /** The directory appears whole or not at all. */
  async initialise(): Promise<void> {
    if (existsSync(this.directory)) return;
    const draft = mkdtempSync(`${this.directory}-`);
    try {
      writeFileSync(join(draft, 'password'), this.folder.secrets.postgres, { mode: 0o600 });
      if (isRoot) for (const path of [draft, join(draft, 'password')]) chownSync(path, NOBODY, NOBODY);
      const options = ['--username=postgres', '--auth=scram-sha-256', '--encoding=UTF8', '--locale=C'];
      const initdb = this.spawn('initdb', draft, (at) => [
        `--pgdata=${at}/data`,
        `--pwfile=${at}/password`,
        ...options,
      ]);
      const [status] = (await once(initdb, 'exit')) as [number | null];
      if (status !== 0) throw new Error(`Postgres could not set up its data directory:\n${this.logTail}`);
      if (!existsSync(this.directory)) renameSync(join(draft, 'data'), this.directory);
    } finally {
      rmSync(draft, { recursive: true, force: true });
    }
  }

  serve(port: number): ChildProcess {
    const settings = Object.entries({ ...SETTINGS, port }).map(([name, value]) => `--${name}=${value}`);
    return this.spawn('postgres', this.directory, (at) => ['-D', at, ...settings]);
  }

  /** `nobody` may be unable to walk to the directory, under /root for example, so it gets the directory open. */
  private spawn(program: string, directory: string, args: (directory: string) => string[]): ChildProcess {
    const log = openSync(this.folder.file('postgres.log'), 'a', 0o600);
    const handle = openSync(directory, 'r');
    try {
      return spawn(
        join(postgresBinaries(this.directory, ACCOUNT), program),
        args(isRoot && process.platform === 'linux' ? '/proc/self/fd/3' : directory),
        {
          cwd: '/',
          detached: true,
          env: { PATH: process.env.PATH, LC_ALL: 'C' },
          stdio: ['ignore', log, log, handle],
          ...ACCOUNT,
        },
      );
    } finally {
      closeSync(log);
      closeSync(handle);
    }
  }
}
