import type { TwinEvent } from '@plctwin/kernel';
import type { CellHead } from './runs';
import type { Store } from './store';

const POLL_MS = 500;
/** Offers beyond this are dropped; the events are then fetched from Postgres. */
const MAX_OFFERED = 20_000;

export interface FeedReader {
  /** Committed events, each cell's in order and without gaps. If it throws, they come again. */
  read(events: readonly TwinEvent[]): Promise<void> | void;
  /** Where the record ended a moment ago. */
  heads?(heads: readonly CellHead[]): void;
  /** The store or `read` failed. The feed tries again by itself. */
  trouble(error: unknown): void;
}

/**
 * Follows a run as it is written. Postgres is the truth; what NATS brings is only offered as a short cut, and
 * whatever it does not bring is fetched.
 */
export class Feed {
  private offered: TwinEvent[] = [];
  private pollDue = true;
  private pumping: Promise<void> | undefined;
  private readonly timer = setInterval(() => this.poll(), POLL_MS);
  private stopped = false;

  /** `cursors` holds, by cell, the last seq that the reader has had. */
  constructor(
    private readonly store: Store,
    private readonly run: string,
    private readonly reader: FeedReader,
    readonly cursors = new Map<string, number>(),
  ) {
    this.poll();
  }

  offer(events: readonly TwinEvent[]): void {
    if (this.offered.length + events.length > MAX_OFFERED) return this.poll();
    for (const event of events) this.offered.push(event);
    this.start();
  }

  poll(): void {
    this.pollDue = true;
    this.start();
  }

  /** Resolves when the reader has had all that is committed now, or one attempt at that has failed. */
  async drain(): Promise<void> {
    this.poll();
    while (this.pumping) await this.pumping;
  }

  async stop(): Promise<void> {
    clearInterval(this.timer);
    this.stopped = true;
    await this.pumping;
  }

  private start(): void {
    if (this.pumping || this.stopped) return;
    this.pumping = this.pump().then(
      () => {
        this.pumping = undefined;
        if (this.pollDue || this.offered.length > 0) this.start();
      },
      (error: unknown) => {
        this.pumping = undefined;
        this.reader.trouble(error);
      },
    );
  }

  private async pump(): Promise<void> {
    await this.handOver(this.offered.splice(0));
    if (!this.pollDue) return;
    this.pollDue = false;
    const heads = await this.store.runs.heads(this.run);
    await this.handOver(this.offered.splice(0));
    for (const { cell, seq } of heads) {
      const afterSeq = this.cursors.get(cell) ?? 0;
      if (afterSeq >= seq || this.stopped) continue;
      // One page for each cell in turn, so that a cell far behind does not hold up the others.
      const page = await this.store.events.page(this.run, { cell, afterSeq, throughSeq: seq });
      await this.reader.read(page);
      const reached = page.at(-1)?.seq ?? seq;
      this.cursors.set(cell, reached);
      this.pollDue ||= reached < seq;
    }
    this.reader.heads?.(heads);
  }

  /** Hands over those that continue their cell's sequence. */
  private async handOver(events: readonly TwinEvent[]): Promise<void> {
    const reached = new Map<string, number>();
    const next = events.filter(({ cell, seq }) => {
      const follows = seq === (reached.get(cell) ?? this.cursors.get(cell) ?? 0) + 1;
      if (follows) reached.set(cell, seq);
      return follows;
    });
    if (next.length > 0) await this.reader.read(next);
    for (const [cell, seq] of reached) this.cursors.set(cell, seq);
  }
}
