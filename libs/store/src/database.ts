import { Socket } from 'node:net';
import pg from 'pg';
import { DataSource, type DataSourceOptions, type QueryRunner } from 'typeorm';
import { RemovalEntity, RunEntity, RunFileEntity } from './entities';
import { FirstFormat1766300000000 } from './migrations/1766300000000-first-format';

/**
 * After a failover a connection may stay open and never answer, and TCP takes a quarter of an hour to notice. What runs
 * unattended makes only short queries, and so gives up on one that is silent for this long.
 */
export const UNATTENDED_SILENCE_MS = 25_000;

export function dataSourceOptions(url: string, silenceMs?: number): DataSourceOptions {
  // Times and sequence numbers stay far below 2^53.
  const types = new pg.TypeOverrides();
  types.setTypeParser(pg.types.builtins.INT8, Number);
  const connection = {
    types,
    keepAlive: true,
    ...(silenceMs && { stream: () => impatientSocket(silenceMs) }),
  };
  return {
    type: 'postgres',
    url,
    applicationName: 'plctwin',
    entities: [RunEntity, RunFileEntity, RemovalEntity],
    migrations: [FirstFormat1766300000000],
    installExtensions: false,
    connectTimeoutMS: 5000,
    poolSize: 6,
    // A connection that breaks while idle is replaced at the next query.
    poolErrorHandler: () => undefined,
    // A fresh partition has no statistics. Without these settings, each page of it would be read whole and sorted.
    extra: { ...connection, options: '-c jit=off -c enable_sort=off -c enable_bitmapscan=off' },
  };
}

function impatientSocket(silenceMs: number): Socket {
  const socket = new Socket();
  return socket.setTimeout(silenceMs, () =>
    socket.destroy(new Error('Connection terminated: Postgres is silent')),
  );
}

/** A pool that connects when it is first needed, so that a service can start before Postgres does. */
export class Database {
  private connecting: Promise<DataSource> | undefined;

  constructor(private readonly dataSource: DataSource) {}

  static at(url: string, silenceMs?: number): Database {
    return new Database(new DataSource(dataSourceOptions(url, silenceMs)));
  }

  source(): Promise<DataSource> {
    this.connecting ??= this.dataSource.initialize().catch((error: unknown) => {
      this.connecting = undefined;
      throw error;
    });
    return this.connecting;
  }

  async rows<Row>(sql: string, parameters: unknown[] = []): Promise<Row[]> {
    return (await this.source()).query(sql, parameters);
  }

  /** A transaction on the driver's own connection, which COPY and prepared statements need. */
  async transaction<T>(work: (client: pg.PoolClient, runner: QueryRunner) => Promise<T>): Promise<T> {
    const runner = (await this.source()).createQueryRunner();
    const client = (await runner.connect()) as pg.PoolClient;
    try {
      // A writer that is frozen in mid-transaction must not hold its cells' rows for ever.
      await client.query("BEGIN; SET LOCAL idle_in_transaction_session_timeout = '20s'");
      const result = await work(client, runner);
      await client.query('COMMIT');
      return result;
    } catch (error) {
      await client.query('ROLLBACK').catch(() => undefined);
      throw error;
    } finally {
      await runner.release();
    }
  }

  async close(): Promise<void> {
    if (this.dataSource.isInitialized) await this.dataSource.destroy();
  }
}
