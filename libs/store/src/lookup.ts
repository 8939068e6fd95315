import { INPUT, type TwinEvent } from '@plctwin/kernel';
import type { Database } from './database';
import type { CellRange, EventFilter, Lane } from './events';
import { DEVICE, faultIn, TAG_TOPIC, TOPIC } from './indexes';
import { fromJsonb } from './jsonb';

/** Past this, to read each topic costs more than to read the cell and leave out what is not wanted. */
const MAX_TOPICS_PER_CELL = 32;

export interface Topic {
  readonly cell: string;
  readonly device: string;
  readonly topic: string;
}

/** A place in the order of a whole run: by time, then by cell in the order of the plant file, then by seq. */
export type Position = Pick<TwinEvent, 'cell' | 'seq' | 't'>;

export interface Stride {
  readonly backwards: boolean;
  readonly limit: number;
  /** Only events beyond this one, in the direction of reading. */
  readonly beyond?: Position;
}

/** Equal stretches of time, counted from 0. */
export interface Buckets {
  readonly fromUs: number;
  readonly widthUs: number;
}

export interface MarkCount {
  readonly bucket: number;
  readonly kind: 'fault' | 'command';
  readonly count: number;
  readonly first: TwinEvent;
}

export interface TagBucket {
  /** The time of the last change in the bucket. */
  readonly t: number;
  readonly min: number;
  readonly max: number;
  readonly last: number;
}

type Row = Omit<TwinEvent, 'data'> & { data: string };

/** Questions to a run that take time in proportion to their answer, however long the run is. */
export class Lookup {
  constructor(private readonly database: Database) {}

  /** What has been recorded of these devices, or of all. It leaps through the index from one topic to the next. */
  async topics(run: string, devices?: readonly string[]): Promise<Topic[]> {
    const next = (where: string): string =>
      `SELECT cell, ${DEVICE} AS device, ${TOPIC} AS topic FROM events
       WHERE run = $1 AND ${where} ORDER BY ${DEVICE}, ${TOPIC} LIMIT 1`;
    return devices
      ? this.database.rows(
          `WITH RECURSIVE found AS (
             SELECT first.* FROM unnest($2::text[]) name, LATERAL (${next(`${DEVICE} = name`)}) first UNION ALL
             SELECT later.* FROM found, LATERAL (${next(`${DEVICE} = found.device AND ${TOPIC} > found.topic`)}) later
           ) SELECT * FROM found`,
          [run, [...new Set(devices)]],
        )
      : this.database.rows(
          `WITH RECURSIVE found AS (
             (${next('true')}) UNION ALL
             SELECT later.* FROM found, LATERAL (${next(`(${DEVICE}, ${TOPIC}) > (found.device, found.topic)`)}) later
           ) SELECT * FROM found`,
          [run],
        );
  }

  /** Where in some ranges a filter can match, in their order: in a few topics, or else in some of the cells. */
  async lanes(
    run: string,
    ranges: readonly CellRange[],
    { devices, types, faultsOnly }: EventFilter,
  ): Promise<Lane[]> {
    if (!devices && !types) return [...ranges];
    const byCell = new Map(ranges.map(({ cell }) => [cell, [] as Topic[]]));
    for (const found of await this.topics(run, devices))
      if (types?.includes(typeOf(found.topic)) ?? true) byCell.get(found.cell)?.push(found);
    const lanes = ranges
      .map((range) => ({ range, topics: byCell.get(range.cell) ?? [] }))
      .filter(({ topics }) => topics.length > 0);
    return faultsOnly || lanes.some(({ topics }) => topics.length > MAX_TOPICS_PER_CELL)
      ? lanes.map(({ range }) => range)
      : lanes.flatMap(({ range, topics }) => topics.map((topic) => ({ ...range, ...topic })));
  }

  /** The first or last events of some ranges, which must be in the order of the plant file. */
  async window(
    run: string,
    ranges: readonly CellRange[],
    filter: EventFilter,
    { backwards, limit, beyond }: Stride,
  ): Promise<TwinEvent[]> {
    const { devices, types, faultsOnly } = filter;
    const places = new Map(ranges.map(({ cell }, place) => [cell, place]));
    const lanes = (await this.lanes(run, ranges, filter)).map((lane) => ({
      ...lane,
      place: places.get(lane.cell),
    }));
    const byTopic = lanes.at(0)?.topic !== undefined;
    const inCell = faultsOnly ? faultIn('lane.cell') : 'cell = lane.cell';
    const [order, past] = backwards ? ['DESC', '<'] : ['ASC', '>'];
    const rows = await this.database.rows<Row>(
      `SELECT e.cell, seq, t, e.device, type, data::text
       FROM json_to_recordset($2)
         AS lane(cell text, place int, "afterSeq" bigint, "throughSeq" bigint, device text, topic text),
       LATERAL (
         SELECT * FROM events
         WHERE run = $1 AND ${byTopic ? `${DEVICE} = lane.device AND ${TOPIC} = lane.topic` : inCell}
           AND seq > "afterSeq" AND seq <= "throughSeq"
           AND ($4::text[] IS NULL OR device = ANY($4)) AND ($5::text[] IS NULL OR type = ANY($5))
           AND ($6::bigint IS NULL OR (t, place, seq) ${past} ($6, $7::int, $8::bigint))
         ORDER BY seq ${order} LIMIT $3
       ) e
       ORDER BY t ${order}, place ${order}, seq ${order} LIMIT $3`,
      [
        run,
        JSON.stringify(lanes),
        limit,
        ...[devices, types].map((names) => (byTopic ? null : (names ?? null))),
        ...(beyond ? [beyond.t, places.get(beyond.cell) ?? 0, beyond.seq] : [null, null, null]),
      ],
    );
    return rows.map((row) => ({ ...row, data: fromJsonb(row.data) }));
  }

  /** How many faults and commands each bucket holds, and the first of each. An expectation commands nothing. */
  async marks(
    run: string,
    ranges: readonly CellRange[],
    { fromUs, widthUs }: Buckets,
    devices?: readonly string[],
  ): Promise<MarkCount[]> {
    const marked = (kind: MarkCount['kind'], where: string): string =>
      `SELECT '${kind}' AS kind, t, seq FROM events
       WHERE run = $1 AND seq > "afterSeq" AND seq <= "throughSeq" AND ${where}
         AND ($5::text[] IS NULL OR device = ANY($5))`;
    const rows = await this.database.rows<Row & Omit<MarkCount, 'first'>>(
      `SELECT bucket, kind, count, cell, seq, t, device, type, data::text
       FROM (
         SELECT (t - $3) / $4 AS bucket, kind, count(*), min(ARRAY[t, place, seq]) AS first
         FROM json_to_recordset($2) AS lane(cell text, place int, "afterSeq" bigint, "throughSeq" bigint),
         LATERAL (
           ${marked('fault', faultIn('lane.cell'))} UNION ALL
           ${marked('command', `cell = lane.cell AND type = '${INPUT}' AND NOT fault AND data - 'by' - 'id' - 'expect' <> '{}'`)}
           OFFSET 0
         ) e
         GROUP BY 1, 2
       ) counted,
       LATERAL (
         SELECT * FROM events WHERE run = $1 AND cell = ($6::text[])[first[2] + 1] AND seq = first[3] LIMIT 1
       ) e`,
      [
        run,
        JSON.stringify(ranges.map((range, place) => ({ ...range, place }))),
        fromUs,
        widthUs,
        devices ?? null,
        ranges.map(({ cell }) => cell),
      ],
    );
    return rows
      .map(({ bucket, kind, count, ...row }) => ({
        bucket,
        kind,
        count,
        first: { ...row, data: fromJsonb(row.data) },
      }))
      .sort((a, b) => a.bucket - b.bucket || a.kind.localeCompare(b.kind));
  }

  /** The value that a tag had after that event of its cell; null before the first scan. */
  async tagValue(run: string, device: string, tag: string, seq: number): Promise<number | null> {
    const [row] = await this.database.rows<{ value: number }>(
      `SELECT data -> 'value' AS value FROM events
       WHERE run = $1 AND ${DEVICE} = $2 AND ${TOPIC} = $3 AND seq <= $4 ORDER BY seq DESC LIMIT 1`,
      [run, device, TAG_TOPIC + tag, seq],
    );
    return row?.value ?? null;
  }

  /** The buckets in which a tag changed, in order. */
  async tagBuckets(
    run: string,
    device: string,
    tag: string,
    { cell, afterSeq, throughSeq }: CellRange,
    { fromUs, widthUs }: Buckets,
  ): Promise<TagBucket[]> {
    const buckets = await this.database.rows<TagBucket>(
      `SELECT t, min, max, last
       FROM (
         SELECT max(seq) AS "lastSeq", min(value), max(value)
         FROM (
           SELECT t, seq, (data ->> 'value')::float8 AS value FROM events
           WHERE run = $1 AND ${DEVICE} = $2 AND ${TOPIC} = $3 AND seq > $4 AND seq <= $5 OFFSET 0
         ) changes
         GROUP BY (t - $6) / $7
       ) buckets,
       LATERAL (SELECT t, data -> 'value' AS last FROM events WHERE run = $1 AND cell = $8 AND seq = "lastSeq" LIMIT 1) e`,
      [run, device, TAG_TOPIC + tag, afterSeq, throughSeq, fromUs, widthUs, cell],
    );
    return buckets.sort((a, b) => a.t - b.t);
  }
}

function typeOf(topic: string): string {
  return tagOf(topic) === undefined ? topic : 'tag';
}

/** The name of the tag that a topic stands for, if it does. */
export function tagOf(topic: string): string | undefined {
  return topic.startsWith(TAG_TOPIC) ? topic.slice(TAG_TOPIC.length) : undefined;
}
