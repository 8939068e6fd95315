import type { Model } from '@plctwin/device-kit';
import type { CellLayout, LocalCell } from '@plctwin/kernel';
import type { CellHead } from '@plctwin/store';
import type { Effort } from './effort';
import type { RevisedCell } from './revised-cell';
import { seek } from './seek';
import { cellOf, checkRecorded, type StoredRun } from './stored-run';

/** Gets a cell after everything at `t` has happened. It must only look, and must not keep the cell. */
export type Look<T> = (cell: LocalCell<Model>, t: number) => T;

/**
 * A place in one cell of a stored or live run. It moves forwards by executing on, and anywhere else by way of the
 * nearest snapshot. Calls may overlap; they are served in turn.
 */
export class CellCursor {
  private readonly layout: CellLayout;
  private head: CellHead;
  private cell: RevisedCell | undefined;
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly run: StoredRun,
    cell: string,
  ) {
    ({ layout: this.layout, head: this.head } = cellOf(run, cell));
  }

  /** `head` is the last instant that is committed by now. Throws BadInput for a time outside the record. */
  at<T>(time: number | 'head', look: Look<T>, effort: Effort = {}): Promise<T> {
    const result = this.turn.then(async () => {
      if (time === 'head' || time >= this.head.committedUs) await this.readHead();
      const t = time === 'head' ? Math.max(0, this.head.committedUs - 1) : time;
      checkRecorded(this.run, this.head, t);
      // A seek that is given up leaves its cell spent.
      const { cell } = this;
      this.cell = undefined;
      this.cell = await seek(this.run, this.layout, t + 1, effort, cell);
      return look(this.cell.local, t);
    });
    this.turn = result.catch(() => undefined);
    return result;
  }

  /** Like `at`, but it stops at the end of the record, as the caller has just read it. */
  upTo<T>(time: number, head: CellHead, look: Look<T>, effort: Effort = {}): Promise<T> {
    if (head.committedUs > this.head.committedUs) this.head = head;
    return this.at(Math.min(time, Math.max(0, head.committedUs - 1)), look, effort);
  }

  private async readHead(): Promise<void> {
    const heads = await this.run.store.runs.heads(this.run.summary.id);
    this.head = heads.find(({ cell }) => cell === this.layout.name) ?? this.head;
  }
}
