import { canonicalJson, INPUT, type Input } from '@plctwin/kernel';
import {
  type Batch,
  type BatchOutcome,
  chainLink,
  chainStart,
  type Claim,
  type ClaimRequest,
  type RenewalRequest,
} from '@plctwin/record';
import type pg from 'pg';
import { copyEvents, copyLine } from './copy';
import type { Database } from './database';
import type { Events } from './events';
import { toJsonb } from './jsonb';
import type { Snapshots } from './snapshots';

interface Head {
  readonly cell: string;
  readonly epoch: number;
  seq: number;
  head: string;
}

/** The only writer of events. Each method may be repeated after a lost answer. */
export class Journal {
  /** By run: the first seq that is not known to have a partition. */
  private readonly roomBelow = new Map<string, number>();

  constructor(
    private readonly database: Database,
    private readonly events: Events,
    private readonly snapshots: Snapshots,
  ) {}

  async claim(run: string, requests: readonly ClaimRequest[]): Promise<Claim[]> {
    return (await this.takeEpochs(run, requests)).map((claim, index) => {
      if (claim === 'fenced') throw new Error(`Run ${run} has no cell ${requests[index].cell}`);
      return claim;
    });
  }

  renew(run: string, requests: readonly RenewalRequest[]): Promise<(Claim | 'fenced')[]> {
    return this.takeEpochs(run, requests);
  }

  /** Stores batches, at most one per cell and epoch, in one transaction. */
  async append(run: string, batches: readonly Batch[]): Promise<BatchOutcome[]> {
    await this.makeRoom(run, batches);
    const outcomes = await this.database.transaction(async (client) => {
      const heads = await this.lock(client, run, batches);
      const isCurrent = ({ cell, epoch }: Batch): boolean => heads.get(cell)?.epoch === epoch;
      const chains = batches
        .filter(isCurrent)
        .map((batch) => ({ batch, end: heads.get(batch.cell) as Head }));
      if (chains.some(({ batch }) => batch.events.length > 0))
        await copyEvents(client, extendChains(run, chains));
      const ends = chains.map(({ batch: { throughUs, closed = false, failure }, end }) => ({
        ...end,
        through: throughUs,
        closed,
        failure,
      }));
      await client.query({
        name: 'advance-heads',
        text: `UPDATE cells SET seq = e.seq, head = e.head, committed_us = e.through, closed = e.closed,
                      failure = e.failure, written_at = now()
               FROM json_to_recordset($2) AS e(cell text, seq bigint, head text, through bigint, closed boolean, failure text)
               WHERE cells.run = $1 AND cells.cell = e.cell AND committed_us <= e.through`,
        values: [run, toJsonb(JSON.stringify(ends))],
      });
      return batches.map((batch): BatchOutcome => (isCurrent(batch) ? 'stored' : 'fenced'));
    });
    const stored = batches.filter((_, index) => outcomes[index] === 'stored');
    await this.snapshots.add(
      run,
      stored.flatMap(({ cell, snapshots = [] }) => snapshots.map((s) => ({ cell, ...s }))),
    );
    return outcomes;
  }

  private async takeEpochs(run: string, requests: readonly ClaimRequest[]): Promise<(Claim | 'fenced')[]> {
    const claimed = await this.database.transaction(async (client) => {
      await this.lock(client, run, requests);
      return client.query<Head & { committedUs: number; plant: string }>(
        `UPDATE cells SET epoch = CASE WHEN claim = r.token THEN epoch ELSE nextval('epochs') END,
                claim = r.token, closed = false, failure = NULL, written_at = now()
         FROM json_to_recordset($2) AS r(cell text, token text, "heldEpoch" bigint), runs
         WHERE cells.run = $1 AND cells.cell = r.cell AND runs.id = $1
           AND (r."heldEpoch" IS NULL OR r."heldEpoch" = epoch OR r.token = claim)
         RETURNING cells.cell, epoch, seq, head, committed_us AS "committedUs", plant_digest AS plant`,
        [run, JSON.stringify(requests)],
      );
    });
    const claims = new Map<string, Claim>();
    for (const row of claimed.rows) {
      const { cell, epoch, seq, head, committedUs, plant } = row;
      const wayBack = await this.wayBack(run, row, committedUs, chainStart(plant, cell));
      claims.set(cell, { epoch, seq, head, committedUs, ...wayBack });
    }
    return requests.map(({ cell }) => claims.get(cell) ?? 'fenced');
  }

  private async lock(
    client: pg.PoolClient,
    run: string,
    of: readonly { cell: string }[],
  ): Promise<Map<string, Head>> {
    const { rows } = await client.query<Head>({
      name: 'lock-heads',
      text: 'SELECT cell, epoch, seq, head FROM cells WHERE run = $1 AND cell = ANY($2) ORDER BY cell FOR NO KEY UPDATE',
      values: [run, of.map(({ cell }) => cell)],
    });
    return new Map(rows.map((head) => [head.cell, head]));
  }

  private async makeRoom(run: string, batches: readonly Batch[]): Promise<void> {
    const lastSeq = batches.reduce((last, { events }) => Math.max(last, events.at(-1)?.seq ?? 0), 0);
    if (lastSeq < (this.roomBelow.get(run) ?? 1)) return;
    const [{ room }] = await this.database.rows<{ room: number }>(
      'SELECT make_room_for_events($1, $2) AS room',
      [run, lastSeq],
    );
    this.roomBelow.set(run, room);
  }

  private async wayBack(
    run: string,
    { cell, seq }: Head,
    committedUs: number,
    start: string,
  ): Promise<Pick<Claim, 'snapshot' | 'digest' | 'inputs'>> {
    if (committedUs === 0) return { snapshot: null, digest: start, inputs: [] };
    const snapshot = await this.snapshots.nearest(run, cell, committedUs);
    const afterSeq = snapshot?.seq ?? 0;
    const [last] = await this.events.hashedPage(run, { cell, afterSeq: afterSeq - 1, throughSeq: afterSeq });
    const inputs: Input[] = [];
    for await (const page of this.events.pages(
      run,
      { cell, afterSeq, throughSeq: seq },
      { types: [INPUT] },
    )) {
      inputs.push(...page.map(({ t, device, data }) => ({ t, device, data })));
    }
    return { snapshot: snapshot?.state ?? null, digest: last?.hash ?? start, inputs };
  }
}

/** Gives a line in COPY's text format for each event that is not stored yet, and moves each chain's end along. */
function* extendChains(run: string, chains: readonly { batch: Batch; end: Head }[]): Generator<string> {
  for (const { batch, end } of chains) {
    const storedSeq = end.seq;
    for (const event of batch.events) {
      if (event.seq <= storedSeq) continue;
      if (event.seq !== ++end.seq)
        throw new RangeError(`Event ${end.seq} of cell ${end.cell} is missing from its batch`);
      const json = canonicalJson(event.data);
      end.head = chainLink(end.head, event, json);
      yield copyLine(run, end.cell, event, json, end.head);
    }
  }
}
