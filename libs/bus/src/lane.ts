export interface LaneOptions<Task> {
  /** A request takes tasks until their weights add up to 1. By default that is 1,000 tasks. */
  readonly weigh?: (task: Task) => number;
  /** The least time from one request to the next, for a receiver that does better with fewer and larger ones. */
  readonly spacingMs?: number;
}

/**
 * Gathers the tasks of many cells into one request. One request is under way at a time, and whatever comes in
 * meanwhile forms the next, so the busier a service is, the more each request carries.
 */
export class Lane<Task, Result> {
  private readonly waiting: { task: Task; resolve: (result: Result) => void }[] = [];
  private busy = false;
  private lastSentMs = -Infinity;

  /** `request` never rejects. */
  constructor(
    private readonly request: (tasks: Task[]) => Promise<readonly Result[]>,
    private readonly options: LaneOptions<Task> = {},
  ) {}

  send(task: Task): Promise<Result> {
    return new Promise((resolve) => {
      this.waiting.push({ task, resolve });
      if (!this.busy) this.schedule();
    });
  }

  private schedule(): void {
    this.busy = true;
    const waitMs = this.lastSentMs + (this.options.spacingMs ?? 0) - performance.now();
    if (waitMs >= 1) setTimeout(() => void this.flush(), waitMs);
    else setImmediate(() => void this.flush());
  }

  private async flush(): Promise<void> {
    let count = 0;
    for (let weight = 0; weight < 1 && count < this.waiting.length; count++) {
      weight += this.options.weigh?.(this.waiting[count].task) ?? 1 / 1000;
    }
    const taken = this.waiting.splice(0, count);
    this.lastSentMs = performance.now();
    const results = await this.request(taken.map(({ task }) => task));
    taken.forEach(({ resolve }, index) => resolve(results[index]));
    this.busy = false;
    if (this.waiting.length > 0) this.schedule();
  }
}
