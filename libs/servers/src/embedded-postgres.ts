import type { ChildProcess } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { exited, hasExited } from './child';
import type { DataFolder } from './data-folder';
import { freePort } from './free-port';
import { PostgresCluster } from './postgres-cluster';
import { ServerUsers } from './server-users';

const DEFAULT_PORT = 15_432;
const POLL_MS = 50;
const MAX_FAILED_STARTS = 20;
const STOP_TIMEOUT_MS = 20_000;
/** Advisory locks. */
const IN_USE = 0x706c6310;
const SOLE_TWIN = 0x706c6311;

/**
 * A real Postgres on loopback, shared by all plctwin processes that use one data folder. Each holds a shared lock for
 * as long as it needs the server. The first starts it and the last stops it.
 */
export class EmbeddedPostgres {
  private readonly cluster: PostgresCluster;
  private readonly users: ServerUsers;
  private holder: pg.Client | undefined;
  private server: ChildProcess | undefined;
  /** Once known it stays the same, so that services find the server again after a restart. */
  private port: number | undefined;
  private releasing = false;
  private reviving: Promise<void> | undefined;

  /** With `onRestart`, a server that dies is started again. */
  constructor(
    private readonly folder: DataFolder,
    private readonly onRestart?: (name: string, pid: number) => void,
  ) {
    this.cluster = new PostgresCluster(folder);
    this.users = new ServerUsers(folder.file('postgres-users'));
  }

  get url(): string {
    return this.urlAt(this.port);
  }

  get pid(): number | undefined {
    return this.cluster.announced?.pid;
  }

  async hold(): Promise<void> {
    await this.cluster.initialise();
    this.users.enter();
    for (let failedStarts = 0; !this.releasing; await sleep(POLL_MS)) {
      if (await this.join()) return;
      if (this.server && !hasExited(this.server)) continue;
      if (this.server && ++failedStarts > MAX_FAILED_STARTS)
        throw new Error(`Postgres did not start:\n${this.cluster.logTail}`);
      await sleep(failedStarts * POLL_MS);
      this.server = this.cluster.serve(this.port ?? (await freePort(this.server ? undefined : DEFAULT_PORT)));
      this.users.watch(this.server);
    }
  }

  /** False if another `up` is using this data folder. */
  async becomeSoleTwin(): Promise<boolean> {
    return this.tryLock(SOLE_TWIN);
  }

  async release(): Promise<void> {
    this.releasing = true;
    await this.reviving;
    const { holder, server, pid } = this;
    server?.kill('SIGCONT');
    const isLast = await holder
      ?.query('SELECT pg_advisory_unlock_all()')
      .then(() => this.tryLock(IN_USE))
      .catch(() => undefined);
    if (server && !hasExited(server) && isLast !== false) {
      server.kill('SIGINT');
      await exited(server);
    } else if (isLast && pid !== undefined) {
      process.kill(pid, 'SIGINT');
      for (let ms = 0; this.pid === pid && ms < STOP_TIMEOUT_MS; ms += POLL_MS) await sleep(POLL_MS);
    }
    await holder?.end();
    this.users.leave();
    server?.unref();
  }

  private urlAt(port: number | undefined): string {
    return `postgres://postgres:${this.folder.secrets.postgres}@127.0.0.1:${port}/postgres`;
  }

  private async tryLock(lock: number): Promise<boolean> {
    const result = await this.holder?.query<{ got: boolean }>('SELECT pg_try_advisory_lock($1) AS got', [
      lock,
    ]);
    return result?.rows[0].got ?? false;
  }

  private async join(): Promise<boolean> {
    const { announced } = this.cluster;
    if (!announced) return false;
    const client = new pg.Client({
      connectionString: this.urlAt(announced.port),
      connectionTimeoutMillis: 5000,
    });
    client.on('error', () => undefined);
    try {
      await client.connect();
      await client.query('SELECT pg_advisory_lock_shared($1)', [IN_USE]);
    } catch {
      await client.end();
      return false;
    }
    this.holder = client;
    this.port = announced.port;
    if (this.onRestart) client.once('end', () => (this.reviving = this.revive(announced.pid)));
    return true;
  }

  private async revive(deadPid: number): Promise<void> {
    while (!this.releasing) {
      try {
        await this.hold();
        if (this.releasing) return;
        await this.becomeSoleTwin();
        if (this.pid !== undefined && this.pid !== deadPid) this.onRestart?.('postgres', this.pid);
        return;
      } catch {
        // The backends of a killed server take a while to notice and let go of its memory.
      }
    }
  }
}
