import { type PackedSnapshot, VERSION } from '@plctwin/record';
import type { Database } from './database';

/** Snapshots are a cache. Those of another version are ignored, and the state is rebuilt from the events. */
export class Snapshots {
  constructor(private readonly database: Database) {}

  /** The latest one taken at or before that time. */
  async nearest(run: string, cell: string, tUs: number): Promise<PackedSnapshot | undefined> {
    const [row] = await this.database.rows<{ t: number; seq: number; state: Buffer }>(
      `SELECT t, seq, state FROM snapshots WHERE run = $1 AND cell = $2 AND version = $3 AND t <= $4
       ORDER BY t DESC LIMIT 1`,
      [run, cell, VERSION, tUs],
    );
    return row && { ...row, state: row.state.toString('base64') };
  }

  async add(run: string, snapshots: readonly (PackedSnapshot & { cell: string })[]): Promise<void> {
    if (snapshots.length === 0) return;
    await this.database.rows(
      `INSERT INTO snapshots SELECT $1, cell, $2, t, seq, decode(state, 'base64')
       FROM json_to_recordset($3) AS s(cell text, t bigint, seq bigint, state text) ON CONFLICT DO NOTHING`,
      [run, VERSION, JSON.stringify(snapshots)],
    );
  }
}
