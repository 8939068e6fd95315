import { messageOf } from '@plctwin/bus';
import { BadInput } from '@plctwin/device-kit';
import { asJournalRole, Database, migrate, Store, UNATTENDED_SILENCE_MS } from '@plctwin/store';
import { DataFolder } from './data-folder';
import { EmbeddedPostgres } from './embedded-postgres';

export interface StoreAccess {
  readonly store: Store;
  /** With the owner's rights, and with the journal's. */
  readonly url: string;
  readonly journalUrl: string;
  readonly embedded: EmbeddedPostgres | undefined;
  close(): Promise<void>;
}

/** For `up`, which runs unattended. */
export interface StoreWatcher {
  readonly onRestart?: (name: string, pid: number) => void;
  /** Nothing answers at that address yet. Resolves with whether to try again. */
  readonly onAbsent?: (url: string) => Promise<boolean>;
}

/** What a server that is away or still starting looks like, unlike one that refuses us. */
const ABSENT =
  /ECONNREFUSED|ECONNRESET|ETIMEDOUT|EHOSTUNREACH|Connection terminated|terminating connection|timeout expired|timeout exceeded when trying to connect|system is (starting up|shutting down)/;

/** Throws the error again: as a message for the user if it says that Postgres has gone away. */
export function explainOutage(error: unknown): never {
  if (error instanceof BadInput || !ABSENT.test(messageOf(error))) throw error;
  throw new BadInput(`Postgres does not answer any more: ${messageOf(error)}`);
}

/** Opens the store at `databaseUrl`, or else the embedded one in the data folder, and brings its schema up to date. */
export async function accessStore(
  data: string,
  databaseUrl: string | undefined,
  { onRestart, onAbsent }: StoreWatcher = {},
): Promise<StoreAccess> {
  const folder = databaseUrl ? undefined : new DataFolder(data);
  const embedded = folder && new EmbeddedPostgres(folder, onRestart);
  let database: Database | undefined;
  const close = async (): Promise<void> => {
    await database?.close();
    await embedded?.release();
  };
  try {
    await embedded?.hold();
    const url = embedded?.url ?? (databaseUrl as string);
    if (!URL.canParse(url)) throw new BadInput('DATABASE_URL is not a URL');
    const password = folder?.secrets.journal ?? (process.env.PLCTWIN_JOURNAL_PASSWORD || undefined);
    database = Database.at(url);
    await connect(database, withoutPassword(url), onAbsent);
    await migrate(database, password);
    if (onRestart) {
      await database.close();
      database = Database.at(url, UNATTENDED_SILENCE_MS);
    }
    const journalUrl = password === undefined ? url : asJournalRole(url, password);
    return { store: new Store(database), url, journalUrl, embedded, close };
  } catch (error) {
    await close();
    throw error;
  }
}

async function connect(database: Database, url: string, onAbsent: StoreWatcher['onAbsent']): Promise<void> {
  for (;;) {
    const cause = await database.source().then(() => undefined, messageOf);
    if (cause === undefined) return;
    if (!ABSENT.test(cause) || !(await onAbsent?.(url)))
      throw new BadInput(`cannot reach Postgres at ${url}: ${cause}`);
  }
}

/** For messages. It takes a list of URLs too. */
export function withoutPassword(urls: string): string {
  return urls.replace(/(^|\/\/|,)[^/,]*@/g, '$1').replace(/([?&]password=)[^&]*/g, '$1');
}
