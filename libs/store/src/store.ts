import type { Database } from './database';
import { Events } from './events';
import { Journal } from './journal';
import { Lookup } from './lookup';
import { Runs } from './runs';
import { Snapshots } from './snapshots';

/** Everything that is kept in Postgres. */
export class Store {
  readonly runs: Runs;
  readonly events: Events;
  readonly lookup: Lookup;
  readonly snapshots: Snapshots;
  readonly journal: Journal;

  constructor(readonly database: Database) {
    this.runs = new Runs(database);
    this.events = new Events(database);
    this.lookup = new Lookup(database);
    this.snapshots = new Snapshots(database);
    this.journal = new Journal(database, this.events, this.snapshots);
  }

  /** Throws unless Postgres answers and has been migrated. */
  async check(): Promise<void> {
    await this.database.rows('SELECT FROM runs LIMIT 0');
  }
}
