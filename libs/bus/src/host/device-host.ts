import { Inject, Injectable } from '@nestjs/common';
import type { DeviceType } from '@plctwin/device-kit';
import { DeviceRunner, type Report } from '@plctwin/kernel';
import { packState, unpackState } from '@plctwin/record';
import { Counter, Gauge } from 'prom-client';
import type { AdvanceTask, CellTask, DeliverTask, HostResult, Loaded, LoadTask } from '../calls';
import { Log, messageOf } from '../log';
import { Probes } from '../probes';
import { OutsideEnds } from './outside-ends';

export const HOSTED_TYPES = Symbol('hosted types');

/** A device that needs more than this in one round goes on in the next, so that it holds no other cell back. */
const TIME_SLICE_MS = 1;
const MAX_OUTPUTS_PER_ROUND = 2000;

interface HostedCell {
  readonly epoch: number;
  readonly runners: ReadonlyMap<number, DeviceRunner>;
  /** A round that ran twice would corrupt the run, so a repeated one is answered from here. */
  lastRound: number;
  lastReports: Report[];
}

/** Holds this service's devices, cell by cell, and runs them as the conductor orders. */
@Injectable()
export class DeviceHost {
  private readonly cells = new Map<string, HostedCell>();
  private readonly orders: Counter;
  private run: string | undefined;

  constructor(
    @Inject(HOSTED_TYPES) private readonly types: readonly DeviceType[],
    @Inject(OutsideEnds) private readonly outside: OutsideEnds,
    @Inject(Log) private readonly log: Log,
    @Inject(Probes) { metrics }: Probes,
  ) {
    const { cells } = this;
    this.orders = new Counter({
      name: 'plctwin_orders_total',
      help: 'Orders carried out',
      registers: [metrics],
    });
    new Gauge({
      name: 'plctwin_hosted_cells',
      help: 'Cells with a device in this service',
      registers: [metrics],
      collect(): void {
        this.set(cells.size);
      },
    });
  }

  load(run: string, task: LoadTask): HostResult<Loaded> {
    if (run !== this.run) this.cells.clear();
    this.run = run;
    const held = this.cells.get(task.cell);
    if (held && held.epoch > task.epoch) return { lost: true };
    return this.guarded(task, () => {
      if (held?.epoch !== task.epoch) {
        const runners = task.devices.map(({ index, name, type, config, routes, state }) => {
          const device = this.typeCalled(type).create(
            config,
            state === undefined ? undefined : unpackState(state),
          );
          return [index, new DeviceRunner(name, device, routes)] as const;
        });
        this.cells.set(task.cell, {
          epoch: task.epoch,
          runners: new Map(runners),
          lastRound: 0,
          lastReports: [],
        });
      }
      return this.outside.open(run, task);
    });
  }

  advance(task: AdvanceTask): HostResult<Report[]> {
    return this.inCell(task, (cell) => {
      if (task.round <= cell.lastRound) return cell.lastReports;
      cell.lastRound = task.round;
      cell.lastReports = task.orders.map((order) => {
        const deadlineMs = performance.now() + TIME_SLICE_MS;
        const mustYield = (outputs: number): boolean =>
          outputs > MAX_OUTPUTS_PER_ROUND || performance.now() > deadlineMs;
        return (cell.runners.get(order.device) as DeviceRunner).advance(order, mustYield);
      });
      this.orders.inc(task.orders.length);
      return cell.lastReports;
    });
  }

  save(task: CellTask): HostResult<[number, string][]> {
    return this.inCell(task, ({ runners }) =>
      [...runners].map(([index, { device }]) => [index, packState(device.state)]),
    );
  }

  deliver(task: DeliverTask): HostResult<null> {
    return this.inCell(task, () => {
      this.outside.deliver(task);
      return null;
    });
  }

  private inCell<T>(task: CellTask, work: (cell: HostedCell) => T): HostResult<T> {
    const cell = this.cells.get(task.cell);
    return cell?.epoch === task.epoch ? this.guarded(task, () => work(cell)) : { lost: true };
  }

  /** A fault in a model takes down its own cell and no other. */
  private guarded<T>({ cell }: CellTask, work: () => T): HostResult<T> {
    try {
      return { ok: work() };
    } catch (error) {
      this.log.error(error);
      this.cells.delete(cell);
      return { failed: messageOf(error) };
    }
  }

  private typeCalled(name: string): DeviceType {
    const type = this.types.find((candidate) => candidate.name === name);
    if (!type) throw new Error(`This service does not host the type ${name}`);
    return type;
  }
}
