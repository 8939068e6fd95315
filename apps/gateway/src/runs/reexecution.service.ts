import { Inject, Injectable, NotFoundException } from '@nestjs/common';
import { CellCursor, cellOf, type Look, openRun, type StoredRun } from '@plctwin/analysis';
import { BadInput } from '@plctwin/device-kit';
import { Store } from '@plctwin/store';
import { LRUCache } from 'lru-cache';
import { Turnstile } from './turnstile';

/** Executes stored runs again beside the live plant's messages, and so only a few at a time. */
@Injectable()
export class ReexecutionService {
  readonly analyses = new Turnstile('analyses', 2, 64);
  /** A fork executes its run from the start, and must not hold up the short questions. */
  readonly forks = new Turnstile('forks', 1, 4);
  private readonly looks = new Turnstile('looks at cells', 4, 1024);
  private readonly runs = new LRUCache<string, StoredRun>({ max: 8 });
  private readonly cursors = new LRUCache<string, CellCursor>({ max: 128 });

  constructor(@Inject(Store) private readonly store: Store) {}

  /** The plant is read once; how far the run has come is read each time. */
  async open(reference: string): Promise<StoredRun> {
    const summary = await this.store.runs.find(reference).catch((error: unknown) => {
      throw error instanceof BadInput ? new NotFoundException(error.message) : error;
    });
    const run = this.runs.get(keyOf({ summary })) ?? (await openRun(this.store, summary.id));
    this.runs.set(keyOf(run), run);
    return { ...run, summary };
  }

  /** A look at a cell at `time`, or where `run` says that its record ends, if that is earlier. Going on a little is cheap. */
  look<T>(
    run: StoredRun,
    cell: string,
    time: number | 'head',
    look: Look<T>,
    signal?: AbortSignal,
  ): Promise<T> {
    const key = `${keyOf(run)} ${cell}`;
    const cursor = this.cursors.get(key) ?? new CellCursor(run, cell);
    this.cursors.set(key, cursor);
    const { head } = cellOf(run, cell);
    return this.looks.pass(
      () => cursor.upTo(time === 'head' ? Infinity : time, head, look, { signal }),
      signal,
    );
  }
}

/** An id can come back, by way of `prune` and `import`, with a record that is not the same. */
function keyOf({ summary }: Pick<StoredRun, 'summary'>): string {
  return `${summary.id} ${summary.createdAt.getTime()}`;
}
