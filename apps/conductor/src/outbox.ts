import type { CellTask } from '@plctwin/bus';
import type { TwinEvent } from '@plctwin/kernel';
import type { PackedSnapshot } from '@plctwin/record';
import { Fenced } from './interruptions';
import type { Lanes } from './lanes';

/** Even a cell with nothing to store reports this often, which is how readers know that its values are fresh. */
const HEARTBEAT_MS = 1000;

export interface OutboxListener {
  /** The next batch waits for this. */
  committed(events: readonly TwinEvent[], isHeartbeat: boolean): Promise<void>;
  failed(error: unknown): void;
}

/** One cell's events on their way to the journal, one batch at a time. */
export class Outbox {
  /** Events that are not yet committed. */
  backlog = 0;
  private events: TwinEvent[] = [];
  private snapshots: PackedSnapshot[] = [];
  private throughUs: number;
  private heartbeatMs = performance.now();
  private sending: Promise<void> | undefined;

  constructor(
    private readonly task: CellTask,
    public committedUs: number,
    private readonly lanes: Lanes,
    private readonly listener: OutboxListener,
  ) {
    this.throughUs = committedUs;
  }

  /** Takes all events before `throughUs`. Mere progress is sent once it has grown to `progressUs`. */
  add(events: readonly TwinEvent[], throughUs: number, progressUs: number, snapshot?: PackedSnapshot): void {
    for (const event of events) this.events.push(event);
    if (snapshot) this.snapshots.push(snapshot);
    this.backlog += events.length;
    this.throughUs = throughUs;
    const isDue =
      this.events.length > 0 || throughUs - this.committedUs >= progressUs || this.isHeartbeatDue();
    if (isDue) this.sending ??= this.sendAll();
  }

  /** Stores what is left and marks the cell as ended in good order. */
  async close(): Promise<void> {
    while (this.sending) await this.sending;
    await this.send(true);
  }

  private isHeartbeatDue(): boolean {
    return performance.now() - this.heartbeatMs >= HEARTBEAT_MS;
  }

  private async sendAll(): Promise<void> {
    try {
      do await this.send(false);
      while (this.events.length > 0);
      this.sending = undefined;
    } catch (error) {
      // Nothing may follow a batch that failed.
      this.sending = new Promise(() => undefined);
      this.listener.failed(error);
    }
  }

  private async send(closed: boolean): Promise<void> {
    const { events, snapshots, throughUs } = this;
    const isHeartbeat = this.isHeartbeatDue();
    if (isHeartbeat) this.heartbeatMs = performance.now();
    this.events = [];
    this.snapshots = [];
    const outcome = await this.lanes.append.send({ ...this.task, events, throughUs, snapshots, closed });
    if (outcome === 'fenced') throw new Fenced(this.task.cell);
    this.committedUs = throughUs;
    this.backlog -= events.length;
    await this.listener.committed(events, isHeartbeat);
  }
}
