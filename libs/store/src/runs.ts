import { randomBytes } from 'node:crypto';
import { BadInput, suggestion } from '@plctwin/device-kit';
import { canonicalJson } from '@plctwin/kernel';
import { chainStart, digestOf, type RunDefinition, sha256, VERSION } from '@plctwin/record';
import type pg from 'pg';
import type { Database } from './database';
import { RemovalEntity, RunEntity, RunFileEntity, type RunKind } from './entities';

const BEGIN_LOCK = 0x706c6302;
/** A writer reports at least once a second. */
export const SILENCE_MS = 5000;
const HEADS = `
  SELECT cell, seq, head, committed_us AS "committedUs", closed, failure,
         (1000 * extract(epoch FROM clock_timestamp() - written_at))::bigint AS "silentMs"
  FROM cells WHERE run = $1 ORDER BY place`;

/** The end of one cell's record. */
export interface CellHead {
  readonly cell: string;
  readonly seq: number;
  readonly head: string;
  /** Every event before this time is stored. */
  readonly committedUs: number;
  readonly closed: boolean;
  readonly failure: string | null;
  /** Wall time since its writer last reported. */
  readonly silentMs: number;
}

export type RunState = 'running' | 'complete' | 'interrupted' | 'failed';

export interface RunSummary extends Omit<RunEntity, 'steps'> {
  readonly state: RunState;
  readonly events: number;
  /** The last instant that any cell has stored. */
  readonly endUs: number;
  readonly cells: readonly CellHead[];
}

export type RunOrigin = Partial<Pick<RunEntity, 'id' | 'version' | 'parent' | 'origin'>> & { kind: RunKind };

export function isLive({ closed, silentMs }: CellHead): boolean {
  return !closed && silentMs < SILENCE_MS;
}

/** One digest for the whole record of a run. */
export function headDigest(cells: readonly Pick<CellHead, 'cell' | 'seq' | 'head'>[]): string {
  return sha256(JSON.stringify(cells.map(({ cell, seq, head }) => [cell, seq, head])));
}

export class Runs {
  constructor(private readonly database: Database) {}

  /** `fill` works in the same transaction, so that the run appears with all that it adds, or not at all. */
  async create(
    definition: RunDefinition,
    origin: RunOrigin,
    fill?: (client: pg.PoolClient) => Promise<void>,
  ): Promise<string> {
    const { plant, startMs, entry, steps, untilUs, files, cells } = definition;
    const id = origin.id ?? newRunId();
    const plantDigest = digestOf(definition);
    await this.database.transaction(async (client, { manager }) => {
      const run = {
        parent: null,
        origin: null,
        version: VERSION,
        ...origin,
        id,
        plant,
        startMs,
        entry,
        plantDigest,
      };
      await manager.insert(RunEntity, { ...run, steps: steps as [], untilUs });
      await client.query(
        `INSERT INTO run_files SELECT $1, path, decode(content, 'base64') FROM unnest($2::text[], $3::text[]) f(path, content)`,
        [id, files.map(([path]) => path), files.map(([, content]) => content)],
      );
      await client.query(
        `INSERT INTO cells (run, cell, head, place) SELECT $1, c.* FROM unnest($2::text[], $3::text[]) WITH ORDINALITY c`,
        [id, cells, cells.map((cell) => chainStart(plantDigest, cell))],
      );
      await client.query('SELECT make_room_for_events($1, 0)', [id]);
      await fill?.(client);
    });
    return id;
  }

  /** The latest live run if it is this very run of this version, and otherwise a new one. */
  begin(definition: RunDefinition): Promise<string> {
    return this.database.transaction(async (client) => {
      await client.query('SELECT pg_advisory_xact_lock($1)', [BEGIN_LOCK]);
      const latest = await this.latestLive();
      const isSame =
        latest?.version === VERSION &&
        latest.plantDigest === digestOf(definition) &&
        canonicalJson((await this.definition(latest.id)).steps) === canonicalJson(definition.steps);
      return isSame ? latest.id : this.create(definition, { kind: 'live' });
    });
  }

  async latestLive(plant?: string): Promise<RunEntity | null> {
    const { manager } = await this.database.source();
    return manager.findOne(RunEntity, {
      where: { kind: 'live', ...(plant && { plant }) },
      order: { createdAt: 'DESC' },
    });
  }

  /** Oldest first. */
  async list(): Promise<RunSummary[]> {
    const { manager } = await this.database.source();
    const summaries: RunSummary[] = [];
    for (const run of await manager.find(RunEntity, { order: { createdAt: 'ASC' } })) {
      summaries.push(await this.summarise(run));
    }
    return summaries;
  }

  /** Takes an id or `latest`. Throws BadInput if there is no such run. */
  async find(reference: string): Promise<RunSummary> {
    const { manager } = await this.database.source();
    const id = reference.replaceAll('\0', '');
    const run = await manager.findOne(RunEntity, {
      where: id === 'latest' ? {} : { id },
      order: { createdAt: 'DESC' },
    });
    if (run) return this.summarise(run);
    if (id === 'latest') throw new BadInput('no run is stored yet');
    const removal = await manager.findOneBy(RemovalEntity, { run: id });
    if (removal) {
      const archive = removal.archive === null ? '' : `; its archive is ${removal.archive}`;
      throw new BadInput(`run ${id} was removed on ${removal.removedAt.toISOString()}${archive}`);
    }
    const known = (await manager.find(RunEntity, { select: { id: true } })).map((stored) => stored.id);
    throw new BadInput(`there is no run "${id}"${suggestion(id, [...known, 'latest'])}`);
  }

  async definition(id: string): Promise<RunDefinition> {
    const { manager } = await this.database.source();
    const select = { id: true, plant: true, startMs: true, entry: true, steps: true, untilUs: true };
    const { plant, startMs, entry, steps, untilUs } = await manager.findOneOrFail(RunEntity, {
      where: { id },
      select,
    });
    const files = await manager.find(RunFileEntity, { where: { run: id }, order: { path: 'ASC' } });
    const cells = (await this.heads(id)).map(({ cell }) => cell);
    return {
      plant,
      startMs,
      entry,
      steps,
      untilUs,
      cells,
      files: files.map((f) => [f.path, f.content.toString('base64')]),
    };
  }

  /** In the order of the plant file. */
  heads(id: string): Promise<CellHead[]> {
    return this.database.rows(HEADS, [id]);
  }

  async has(id: string): Promise<boolean> {
    return (await this.database.source()).manager.existsBy(RunEntity, { id });
  }

  /**
   * Removes a whole run and leaves a record of that. It needs the schema owner's rights. Throws BadInput if anyone
   * has written to the run since that summary was read.
   */
  async drop(
    { id, plant, events, cells }: RunSummary,
    removedBy: string,
    archive: string | null,
  ): Promise<void> {
    await this.database.transaction(async (client, { manager }) => {
      // Whoever waits to drop a partition holds up the journal, so this does not wait long.
      await client.query("SET LOCAL lock_timeout = '1s'");
      const now = await client.query<CellHead>(`${HEADS} FOR UPDATE`, [id]);
      const isWritten = now.rows.some((head, place) => isLive(head) || head.silentMs < cells[place].silentMs);
      if (isWritten || headDigest(now.rows) !== headDigest(cells))
        throw new BadInput(`run ${id} has changed meanwhile, and is kept`);
      const removal = {
        run: id,
        removedAt: new Date(),
        removedBy,
        plant,
        events,
        head: headDigest(cells),
        archive,
      };
      await manager.insert(RemovalEntity, removal);
      await erase(client, id);
    });
  }

  /** Forgets a run that was made and never began, so that it is not taken for the latest. */
  async discardIfEmpty(id: string): Promise<void> {
    await this.database.transaction(async (client) => {
      await client.query("SET LOCAL lock_timeout = '1s'");
      const { rows } = await client.query<CellHead>(`${HEADS} FOR UPDATE`, [id]);
      if (rows.every(({ seq, failure }) => seq === 0 && failure === null)) await erase(client, id);
    });
  }

  async removals(): Promise<RemovalEntity[]> {
    return (await this.database.source()).manager.find(RemovalEntity, { order: { removedAt: 'ASC' } });
  }

  private async summarise(run: RunEntity): Promise<RunSummary> {
    const cells = await this.heads(run.id);
    const events = cells.reduce((sum, { seq }) => sum + seq, 0);
    const endUs = cells.reduce((last, { committedUs }) => Math.max(last, committedUs - 1), 0);
    const { steps: _steps, ...stored } = run;
    return { ...stored, state: stateOf(cells), events, endUs, cells };
  }
}

async function erase(client: pg.PoolClient, id: string): Promise<void> {
  await client.query('DELETE FROM runs WHERE id = $1', [id]);
  await client.query(`DROP TABLE IF EXISTS ${client.escapeIdentifier(`events_${id}`)}`);
}

function stateOf(cells: readonly CellHead[]): RunState {
  if (cells.some(isLive)) return 'running';
  if (cells.some(({ failure }) => failure !== null)) return 'failed';
  return cells.every(({ closed }) => closed) ? 'complete' : 'interrupted';
}

/** Sorts by age and is easy to read out: `20260105-060000-3fa9`. */
function newRunId(): string {
  const stamp = new Date().toISOString().replace(/[-:]/g, '').replace('T', '-').slice(0, 15);
  return `${stamp}-${randomBytes(2).toString('hex')}`;
}
