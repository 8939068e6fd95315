import { createHash, createHmac, pbkdf2Sync, randomBytes } from 'node:crypto';
import { BadInput } from '@plctwin/device-kit';
import { MigrationExecutor } from 'typeorm';
import type { Database } from './database';

/** The role of the journal and the gateway. It can add events, but never change or remove one. */
export const JOURNAL_ROLE = 'plctwin_journal';
const MIGRATION_LOCK = 0x706c6301;

/** Brings the schema up to date. With a password, it also sets up the journal's role. Returns what it applied. */
export async function migrate(database: Database, journalPassword?: string): Promise<string[]> {
  const source = await database.source();
  const runner = source.createQueryRunner();
  try {
    await runner.query('SELECT pg_advisory_lock($1)', [MIGRATION_LOCK]);
    const executor = new MigrationExecutor(source, runner);
    const unknown = (await executor.getExecutedMigrations()).find(
      ({ name }) => !source.migrations.some((migration) => migration.name === name),
    );
    if (unknown)
      throw new BadInput(`this store was written by a newer plctwin (format ${unknown.name}); upgrade`);
    const applied = await executor.executePendingMigrations();
    if (journalPassword !== undefined) await runner.query(journalRole(journalPassword));
    return applied.map(({ name }) => name);
  } finally {
    await runner.query('SELECT pg_advisory_unlock_all()').catch(() => undefined);
    await runner.release();
  }
}

export function asJournalRole(url: string, password: string): string {
  return Object.assign(new URL(url), { username: JOURNAL_ROLE, password: encodeURIComponent(password) }).href;
}

function journalRole(password: string): string {
  return `
    DO $$ BEGIN CREATE ROLE ${JOURNAL_ROLE}; EXCEPTION WHEN duplicate_object THEN NULL; END $$;
    ALTER ROLE ${JOURNAL_ROLE} LOGIN PASSWORD '${scramVerifier(password)}';
    GRANT SELECT, INSERT ON runs, run_files, cells, events, snapshots TO ${JOURNAL_ROLE};
    GRANT SELECT ON removals, migrations TO ${JOURNAL_ROLE};
    GRANT UPDATE (epoch, claim, seq, head, committed_us, closed, failure, written_at) ON cells TO ${JOURNAL_ROLE};
    GRANT USAGE ON SEQUENCE epochs TO ${JOURNAL_ROLE};
    GRANT EXECUTE ON FUNCTION make_room_for_events TO ${JOURNAL_ROLE};`;
}

/** RFC 5802. Postgres takes this in place of the password, which so stays out of its statement log. */
function scramVerifier(password: string): string {
  const salt = randomBytes(16);
  const salted = pbkdf2Sync(password.normalize('NFKC'), salt, 4096, 32, 'sha256');
  const key = (name: string): Buffer => createHmac('sha256', salted).update(name).digest();
  const storedKey = createHash('sha256').update(key('Client Key')).digest('base64');
  return `SCRAM-SHA-256$4096:${salt.toString('base64')}$${storedKey}:${key('Server Key').toString('base64')}`;
}
