import type { CellTask, DeviceSpec, HostResult } from '@plctwin/bus';
import type { DeviceService } from '@plctwin/device-kit';
import type { CellSnapshot, Order, Report, Scheduler, TwinEvent } from '@plctwin/kernel';
import { deviceOf, type Plant } from '@plctwin/plant';
import { packState, unpackState } from '@plctwin/record';
import { CellLost } from './interruptions';
import type { HostLanes, Lanes } from './lanes';

interface Host {
  readonly service: DeviceService;
  readonly lanes: HostLanes;
  readonly devices: number[];
  /** Those of its devices that have an outside end. */
  outside: readonly string[];
}

/** One cell's devices, for one epoch, as they are reached over NATS. */
export class RemoteDevices {
  private readonly hosts: Host[] = [];
  private readonly hostOf: readonly Host[];
  private round = 0;

  constructor(
    private readonly plant: Plant,
    private readonly scheduler: Scheduler,
    private readonly task: CellTask,
    private readonly lanes: Lanes,
  ) {
    this.hostOf = scheduler.layout.devices.map((name, index) => {
      const { service } = deviceOf(plant, name).type;
      let host = this.hosts.find((candidate) => candidate.service === service);
      if (!host) this.hosts.push((host = { service, lanes: lanes.host(service), devices: [], outside: [] }));
      host.devices.push(index);
      return host;
    });
  }

  async load(snapshot: CellSnapshot | undefined): Promise<void> {
    const { seq } = this.scheduler;
    await Promise.all(
      this.hosts.map(async (host) => {
        const devices = host.devices.map((index) => this.specOf(index, snapshot));
        const { outside, deliveredSeq } = valueOf(
          await host.lanes.load.send({ ...this.task, devices, seq }),
          host,
        );
        host.outside = outside;
        // The last conductor may have ended between a commit and its delivery.
        for (let afterSeq = deliveredSeq; outside.length > 0 && afterSeq < seq;) {
          const events = await this.lanes.read({
            cell: this.task.cell,
            afterSeq,
            throughSeq: seq,
            devices: outside,
          });
          await this.deliverTo(host, events);
          afterSeq = events.at(-1)?.seq ?? seq;
        }
      }),
    );
  }

  async advance(orders: readonly Order[]): Promise<Report[]> {
    const { cell, epoch } = this.task;
    const round = ++this.round;
    const asked: [Host, Promise<HostResult<Report[]>>][] = [];
    for (const host of this.hosts) {
      const own = orders.filter(({ device }) => this.hostOf[device] === host);
      if (own.length > 0) asked.push([host, host.lanes.advance.send({ cell, epoch, round, orders: own })]);
    }
    const reports: Report[] = [];
    for (const [host, result] of asked) reports.push(...valueOf(await result, host));
    return reports;
  }

  async snapshot(): Promise<CellSnapshot> {
    const saved = await Promise.all(
      this.hosts.map(async (host) => valueOf(await host.lanes.save.send(this.task), host)),
    );
    const devices = saved
      .flat()
      .sort(([a], [b]) => a - b)
      .map(([, state]) => unpackState(state));
    return { ...this.scheduler.save(), devices };
  }

  /** Gives committed events to the outside ends that they concern. */
  async deliver(events: readonly TwinEvent[]): Promise<void> {
    for (const host of this.hosts) {
      if (host.outside.length > 0)
        await this.deliverTo(
          host,
          events.filter(({ device }) => host.outside.includes(device)),
        );
    }
  }

  /** Finds a host that was restarted while the cell had nothing for it to do, so that its ports open again. */
  async checkOutsideHosts(): Promise<void> {
    for (const host of this.hosts) {
      if (host.outside.length > 0) valueOf(await host.lanes.deliver.send({ ...this.task, events: [] }), host);
    }
  }

  private async deliverTo(host: Host, events: readonly TwinEvent[]): Promise<void> {
    if (events.length > 0) valueOf(await host.lanes.deliver.send({ ...this.task, events }), host);
  }

  private specOf(index: number, snapshot: CellSnapshot | undefined): DeviceSpec {
    const { name, type, config } = deviceOf(this.plant, this.scheduler.layout.devices[index]);
    const routes = this.scheduler.distances.routesFrom(index);
    return {
      index,
      name,
      type: type.name,
      config,
      routes,
      state: snapshot && packState(snapshot.devices[index]),
    };
  }
}

function valueOf<T>(result: HostResult<T>, { service }: Host): T {
  if ('ok' in result) return result.ok;
  throw 'lost' in result
    ? new CellLost(`${service} has lost its devices`)
    : new Error(`${service} failed: ${result.failed}`);
}
