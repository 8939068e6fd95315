import {
  type CellLayout,
  type CellSnapshot,
  type Input,
  Scheduler,
  SECOND,
  type TwinEvent,
} from '@plctwin/kernel';
import { type Claim, type PackedSnapshot, packState, SnapshotPolicy } from '@plctwin/record';
import type { Lanes } from './lanes';
import type { Meters } from './meters';
import { Outbox } from './outbox';
import type { Pacer } from './pacer';
import { RemoteDevices } from './remote-devices';
import type { OpenedRun } from './run-source';

/** A cell that is behind, or runs flat out, goes on in steps of this much virtual time. */
const SLICE_US = SECOND;
/** Someone is waiting for the effect of a live input, so for this long the cell does not wait for the shard's tick. */
const EAGER_MS = 15;

/** What the cells of a shard share. */
export interface Stage {
  readonly run: OpenedRun;
  readonly lanes: Lanes;
  readonly pacer: Pacer;
  readonly meters: Meters;
  /** A cell with this many uncommitted events waits. */
  readonly maxBacklog: number;
}

/** A cell from one claim until it ends or is lost: slices of time, each made of rounds, each handed to the journal. */
export class Epoch {
  readonly scheduler: Scheduler;
  readonly outbox: Outbox;
  private readonly devices: RemoteDevices;
  private readonly snapshots: SnapshotPolicy;
  private endUs: number;
  /** A live input is handled at once, even while the clock is paused. */
  private owedUs = 0;
  private eagerUntilMs = 0;
  private wake = (): void => undefined;
  private readonly failed: Promise<never>;
  private isOver = false;

  constructor(
    private readonly stage: Stage,
    layout: CellLayout,
    claim: Claim,
    private readonly from: CellSnapshot | undefined,
    onCommit: (events: readonly TwinEvent[]) => void,
  ) {
    const task = { cell: layout.name, epoch: claim.epoch };
    let fail: (error: unknown) => void;
    this.failed = new Promise((_, reject) => (fail = reject));
    this.scheduler = new Scheduler(layout, from);
    this.devices = new RemoteDevices(stage.run.plant, this.scheduler, task, stage.lanes);
    this.snapshots = new SnapshotPolicy(layout.name, claim.committedUs, claim.seq);
    this.endUs = stage.run.untilUs + 1;
    this.outbox = new Outbox(task, claim.committedUs, stage.lanes, {
      failed: (error) => fail(error),
      committed: async (events, isHeartbeat) => {
        onCommit(events);
        if (stage.pacer.limitUs === Infinity) this.wake();
        await this.devices.deliver(events);
        if (isHeartbeat) await this.devices.checkOutsideHosts();
      },
    });
  }

  load(steps: readonly Input[]): Promise<void> {
    for (const step of steps) if (step.t >= this.scheduler.horizonUs) this.scheduler.submit(step);
    return this.devices.load(this.from);
  }

  /** Resolves when the cell has reached its end and all is stored. */
  async run(): Promise<void> {
    try {
      await Promise.race([this.runSlices(), this.failed]);
    } finally {
      this.isOver = true;
    }
  }

  /** Stamps a live input with the first time that is still open. False if the cell has reached its end. */
  submit(device: string, data: Input['data']): boolean {
    const t = this.scheduler.horizonUs;
    if (t >= this.endUs) return false;
    this.scheduler.submit({ t, device, data });
    this.owedUs = t + 1;
    this.eagerUntilMs = performance.now() + EAGER_MS;
    this.wake();
    return true;
  }

  stop(): void {
    this.endUs = Math.min(this.endUs, Math.max(this.scheduler.horizonUs, this.owedUs));
    this.wake();
  }

  private async runSlices(): Promise<void> {
    const { scheduler, outbox, stage } = this;
    while (scheduler.horizonUs < this.endUs && !this.isOver) {
      const allowedUs = this.allowedUs();
      const horizonUs = Math.min(allowedUs, scheduler.nextWorkUs + SLICE_US);
      for (let orders = scheduler.plan(horizonUs); orders.length > 0; orders = scheduler.plan(horizonUs)) {
        scheduler.absorb(await this.devices.advance(orders));
        stage.meters.rounds++;
      }
      const events = scheduler.release();
      stage.meters.events += events.length;
      const snapshot = this.snapshots.take(scheduler.horizonUs, scheduler.seq)
        ? await this.snapshot()
        : undefined;
      outbox.add(events, scheduler.horizonUs, stage.pacer.progressUs, snapshot);
      const hasWork =
        horizonUs < allowedUs || (this.owedUs > scheduler.horizonUs && this.allowedUs() >= this.owedUs);
      if (!hasWork && scheduler.horizonUs < this.endUs) await this.sleep();
    }
    if (!this.isOver) await outbox.close();
  }

  private allowedUs(): number {
    const { pacer, maxBacklog } = this.stage;
    if (this.outbox.backlog >= maxBacklog) return this.scheduler.horizonUs;
    return Math.min(
      Math.max(pacer.limitUs, this.owedUs),
      this.outbox.committedUs + pacer.runAheadUs,
      this.endUs,
    );
  }

  private async snapshot(): Promise<PackedSnapshot> {
    const snapshot = await this.devices.snapshot();
    return { t: snapshot.t, seq: snapshot.seq, state: packState(snapshot) };
  }

  private sleep(): Promise<void> {
    return new Promise((resolve) => {
      this.wake = resolve;
      if (performance.now() < this.eagerUntilMs) setTimeout(resolve, 1);
      else this.stage.pacer.onTick(resolve);
    });
  }
}
