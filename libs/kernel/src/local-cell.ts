import type { Device } from './device';
import type { Input, TwinEvent } from './event';
import type { CellLayout } from './layout';
import { DeviceRunner } from './runner';
import { Scheduler, type SchedulerState } from './scheduler';

export interface CellSnapshot extends SchedulerState {
  /** Each device's state, in the order of the layout. */
  readonly devices: readonly unknown[];
}

/** A cell whose devices all live in this process and are reached by function calls. */
export class LocalCell<D extends Device = Device> {
  private readonly scheduler: Scheduler;
  private readonly runners: readonly DeviceRunner[];
  readonly devices: ReadonlyMap<string, D>;

  constructor(
    readonly layout: CellLayout,
    create: (name: string, saved: unknown) => D,
    snapshot?: CellSnapshot,
  ) {
    this.scheduler = new Scheduler(layout, snapshot);
    this.devices = new Map(
      layout.devices.map((name, index) => [name, create(name, structuredClone(snapshot?.devices[index]))]),
    );
    this.runners = [...this.devices].map(
      ([name, device], index) => new DeviceRunner(name, device, this.scheduler.distances.routesFrom(index)),
    );
  }

  /** Everything before this time has happened, and nothing at it. */
  get nowUs(): number {
    return this.scheduler.horizonUs;
  }

  get nextWorkUs(): number {
    return this.scheduler.nextWorkUs;
  }

  submit(input: Input): void {
    this.scheduler.submit(input);
  }

  /** Runs everything strictly before `horizonUs` and returns its events. */
  advanceTo(horizonUs: number): TwinEvent[] {
    const { scheduler, runners } = this;
    for (let orders = scheduler.plan(horizonUs); orders.length > 0; orders = scheduler.plan(horizonUs)) {
      scheduler.absorb(orders.map((order) => runners[order.device].advance(order)));
    }
    return scheduler.release();
  }

  snapshot(): CellSnapshot {
    return {
      ...this.scheduler.save(),
      devices: this.runners.map(({ device }) => structuredClone(device.state)),
    };
  }
}
