import { INPUT, type TwinEvent } from '@plctwin/kernel';
import type { Receipt } from '@plctwin/record';
import type { Database } from './database';
import { DEVICE, faultIn, TOPIC } from './indexes';
import { fromJsonb, toJsonb } from './jsonb';

const PAGE = 5000;

export interface EventFilter {
  readonly devices?: readonly string[];
  readonly types?: readonly string[];
  readonly faultsOnly?: boolean;
}

/** The events of a cell with `afterSeq < seq <= throughSeq`. */
export interface CellRange {
  readonly cell: string;
  readonly afterSeq: number;
  readonly throughSeq: number;
}

/** A range, or only one topic of one device in it. */
export interface Lane extends CellRange {
  readonly device?: string;
  readonly topic?: string;
}

export interface HashedEvent extends TwinEvent {
  readonly hash: string | null;
}

export interface EventRow extends HashedEvent {
  readonly fault: boolean;
}

type Row = Omit<EventRow, 'cell' | 'data'> & { data: string };

export class Events {
  constructor(private readonly database: Database) {}

  /** The first events of a range, in order. */
  async page(run: string, range: CellRange, filter: EventFilter = {}, limit = PAGE): Promise<TwinEvent[]> {
    const rows = await this.select('', run, range, filter, limit);
    return rows.map(({ seq, t, device, type, data }) => ({
      cell: range.cell,
      seq,
      t,
      device,
      type,
      data: fromJsonb(data),
    }));
  }

  async *pages(
    run: string,
    range: CellRange,
    filter: EventFilter = {},
    limit = PAGE,
  ): AsyncGenerator<TwinEvent[]> {
    for (let { afterSeq } = range; ;) {
      const page = await this.page(run, { ...range, afterSeq }, filter, limit);
      if (page.length > 0) yield page;
      if (page.length < limit) return;
      afterSeq = page[page.length - 1].seq;
    }
  }

  /** A page with every column, and so with each row's link of the chain. */
  async hashedPage(run: string, range: CellRange, limit = PAGE): Promise<EventRow[]> {
    const rows = await this.select(", encode(hash, 'hex') AS hash, fault", run, range, {}, limit);
    return rows.map((row) => ({ cell: range.cell, ...row, data: fromJsonb(row.data) }));
  }

  /** The first row of each cell that its head does not account for. No writer leaves any. */
  strays(run: string): Promise<{ cell: string; seq: number }[]> {
    return this.database.rows(
      `SELECT e.cell, min(e.seq) AS seq FROM events e LEFT JOIN cells c ON c.run = $1 AND c.cell = e.cell
       WHERE e.run = $1 AND (e.seq < 1 OR e.seq > coalesce(c.seq, 0)) GROUP BY e.cell`,
      [run],
    );
  }

  /** Each cell's events from one instant to another, both included, in the order of the plant file. */
  ranges(run: string, fromUs?: number, toUs?: number): Promise<CellRange[]> {
    return this.database.rows(
      `SELECT cell,
              CASE WHEN $2::bigint IS NULL THEN 0 ELSE last_seq_before(run, cell, $2) END AS "afterSeq",
              CASE WHEN $3::bigint IS NULL THEN seq ELSE last_seq_before(run, cell, $3 + 1) END AS "throughSeq"
       FROM cells WHERE run = $1 ORDER BY place`,
      [run, fromUs ?? null, toUs ?? null],
    );
  }

  async lastSeqBefore(run: string, cell: string, tUs: number): Promise<number> {
    const [{ seq }] = await this.database.rows<{ seq: number }>('SELECT last_seq_before($1, $2, $3) AS seq', [
      run,
      cell,
      tUs,
    ]);
    return seq;
  }

  /** Several lanes as one stream, by time and then by cell: the order in which `run` prints them. */
  async *merged(run: string, ranges: readonly Lane[], filter: EventFilter = {}): AsyncGenerator<TwinEvent[]> {
    const limit = Math.max(64, Math.floor(PAGE / ranges.length));
    const places = new Map(ranges.map(({ cell }, place) => [cell, place]));
    const placeOf = ({ cell }: TwinEvent): number => places.get(cell) ?? 0;
    const lanes = ranges.map((range) => ({
      pages: this.pages(run, range, filter, limit),
      held: [] as TwinEvent[],
      done: false,
    }));
    do {
      let completeBeforeUs = Infinity;
      for (const lane of lanes) {
        // A lane needs events of two instants before it is known to have all of the first.
        while (
          !lane.done &&
          (lane.held.length < limit / 2 || lane.held[0].t >= lane.held[lane.held.length - 1].t)
        ) {
          const page = await lane.pages.next();
          if (page.done) lane.done = true;
          else lane.held = lane.held.concat(page.value);
        }
        if (!lane.done) completeBeforeUs = Math.min(completeBeforeUs, lane.held[lane.held.length - 1].t);
      }
      const ready = lanes.flatMap(({ held }) =>
        held.splice(0, held.findLastIndex(({ t }) => t < completeBeforeUs) + 1),
      );
      if (ready.length > 0) yield ready.sort((a, b) => a.t - b.t || placeOf(a) - placeOf(b) || a.seq - b.seq);
    } while (lanes.some(({ done }) => !done));
  }

  /** The recorded inputs with these ids. */
  async receipts(run: string, ids: readonly string[]): Promise<Receipt[]> {
    const rows = await this.database.rows<Row>(
      `SELECT seq, t, device, data::text FROM events WHERE run = $1 AND type = '${INPUT}' AND data ->> 'id' = ANY($2)`,
      [run, ids.map((id) => JSON.parse(toJsonb(JSON.stringify(id))) as string)],
    );
    return rows.map(({ seq, t, device, data }) => ({ seq, t, device, data: fromJsonb(data) }));
  }

  private select(more: string, run: string, range: Lane, filter: EventFilter, limit: number): Promise<Row[]> {
    const { cell, afterSeq, throughSeq, device, topic } = range;
    const [where, ...values] =
      topic === undefined
        ? [
            `cell = $5 AND ($6::text[] IS NULL OR device = ANY($6)) AND ($7::text[] IS NULL OR type = ANY($7))`,
            cell,
            filter.devices ?? null,
            filter.types ?? null,
          ]
        : [`${DEVICE} = $5 AND ${TOPIC} = $6`, device, topic];
    return this.database.rows(
      `SELECT seq, t, device, type, data::text${more} FROM events
       WHERE run = $1 AND seq > $2 AND seq <= $3 AND ${where} ${filter.faultsOnly ? `AND ${faultIn('$5')}` : ''}
       ORDER BY seq LIMIT $4`,
      [run, afterSeq, throughSeq, limit, ...values],
    );
  }
}
