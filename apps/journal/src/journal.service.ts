import { Inject, Injectable } from '@nestjs/common';
import { Bus, Probes } from '@plctwin/bus';
import type { Batch, BatchOutcome } from '@plctwin/record';
import { Store } from '@plctwin/store';
import { Counter, Histogram } from 'prom-client';

/** While Postgres stands still, the conductor's repeats must not pile up here. */
const MAX_WAITING = 4;
const LARGE_EVENTS = 2000;

@Injectable()
export class JournalService {
  private turn: Promise<unknown> = Promise.resolve();
  private waiting = 0;
  private readonly stored: Counter;
  private readonly commitSeconds: Histogram;

  constructor(
    @Inject(Store) private readonly store: Store,
    @Inject(Bus) private readonly bus: Bus,
    @Inject(Probes) probes: Probes,
  ) {
    probes.require('postgres', () => store.check());
    const registers = [probes.metrics];
    this.stored = new Counter({ name: 'plctwin_journal_events_total', help: 'Events committed', registers });
    this.commitSeconds = new Histogram({
      name: 'plctwin_journal_commit_seconds',
      help: 'Time to store a request',
      registers,
    });
  }

  /** Answers after the transaction has committed, and only then tells the readers. */
  append(run: string, batches: readonly Batch[]): Promise<BatchOutcome[]> {
    return this.inTurn(async () => {
      const stopTimer = this.commitSeconds.startTimer();
      const parts = halvesIfLarge(batches).map((part) => this.store.journal.append(run, part));
      // The turn ends only when both have, even if one fails.
      await Promise.allSettled(parts);
      const outcomes = (await Promise.all(parts)).flat();
      stopTimer();
      const events = batches.flatMap((batch, index) => (outcomes[index] === 'stored' ? batch.events : []));
      this.stored.inc(events.length);
      // The conductor waits for the answer, so that goes first.
      if (events.length > 0) setImmediate(() => this.bus.announce({ run, events }));
      return outcomes;
    });
  }

  /** Writes take effect in the order in which they arrived, although Nest lets handlers overlap. */
  inTurn<T>(write: () => Promise<T>): Promise<T> {
    if (this.waiting === MAX_WAITING) return Promise.reject(new Error('Postgres is not keeping up'));
    this.waiting++;
    const result = this.turn.then(write).finally(() => this.waiting--);
    this.turn = result.catch(() => undefined);
    return result;
  }
}

/** One transaction uses one of Postgres's cores. Cells are stored independently, so a large request can use two. */
function halvesIfLarge(batches: readonly Batch[]): (readonly Batch[])[] {
  const isLarge = batches.reduce((sum, { events }) => sum + events.length, 0) >= LARGE_EVENTS;
  const half = Math.floor(batches.length / 2);
  return isLarge && half > 0 ? [batches.slice(0, half), batches.slice(half)] : [batches];
}
