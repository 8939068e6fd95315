import type { Database } from './database';
import type { CellRange } from './events';

/** The first seq of a range at which two runs hold different events. The rows are compared inside Postgres. */
export async function firstDifference(
  database: Database,
  runs: readonly [string, string],
  { cell, afterSeq, throughSeq }: CellRange,
): Promise<number | undefined> {
  const rowsOf = (run: string): string =>
    `(SELECT seq, t, device, type, data FROM events WHERE run = ${run} AND cell = $3 AND seq > $4 AND seq <= $5 ORDER BY seq)`;
  const [{ seq }] = await database.rows<{ seq: number | null }>(
    `SELECT min(seq) AS seq FROM ${rowsOf('$1')} a FULL JOIN ${rowsOf('$2')} b USING (seq)
     WHERE (a.t, a.device, a.type, a.data) IS DISTINCT FROM (b.t, b.device, b.type, b.data)`,
    [...runs, cell, afterSeq, throughSeq],
  );
  return seq ?? undefined;
}
