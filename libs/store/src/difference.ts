import type { TwinEvent } from '@plctwin/kernel';
import type { Database } from './database';
import type { CellRange } from './events';
import { toJsonb } from './jsonb';

/** Rows are compared inside Postgres, which is quicker than reading them and leaves this process free meanwhile. */

const EVENT = ['t', 'device', 'type', 'data'];

/** The first seq of a range at which two runs hold different events. */
export function firstDifference(
  database: Database,
  [a, b]: readonly [string, string],
  range: CellRange,
): Promise<number | undefined> {
  return compare(database, a, range, EVENT, rowsOf('$5'), b);
}

/** The first seq of a range at which a run does not hold these rows, which `expectedRow` has made. */
export function firstUnexpected(
  database: Database,
  run: string,
  range: CellRange,
  rows: readonly string[],
): Promise<number | undefined> {
  const expected = `(SELECT seq, t, device, type, data, decode(hash, 'hex') AS hash
    FROM jsonb_to_recordset($5) AS given(seq bigint, t bigint, device text, type text, data jsonb, hash text))`;
  return compare(database, run, range, [...EVENT, 'hash'], expected, toJsonb(`[${rows.join(',')}]`));
}

/** The names of devices and types need no escaping. */
export function expectedRow({ seq, t, device, type }: TwinEvent, dataJson: string, hash: string): string {
  return `{"seq":${seq},"t":${t},"device":"${device}","type":"${type}","data":${dataJson},"hash":"${hash}"}`;
}

function rowsOf(run: string): string {
  return `(SELECT * FROM events WHERE run = ${run} AND cell = $2 AND seq > $3 AND seq <= $4 ORDER BY seq)`;
}

async function compare(
  database: Database,
  run: string,
  { cell, afterSeq, throughSeq }: CellRange,
  columns: readonly string[],
  otherRows: string,
  other: string,
): Promise<number | undefined> {
  const [a, b] = ['a', 'b'].map((side) => columns.map((column) => `${side}.${column}`).join(', '));
  const [{ seq }] = await database.rows<{ seq: number | null }>(
    `SELECT min(seq) AS seq FROM ${rowsOf('$1')} a FULL JOIN ${otherRows} b USING (seq) WHERE (${a}) IS DISTINCT FROM (${b})`,
    [run, cell, afterSeq, throughSeq, other],
  );
  return seq ?? undefined;
}
