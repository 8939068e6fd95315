import type { CellLayout, TwinEvent } from '@plctwin/kernel';
import { deviceOf } from '@plctwin/plant';
import type { EventFilter } from '@plctwin/store';
import { cellOf, type StoredRun } from '../stored-run';

/** Who is joined to whom in one cell, and what the record says they told each other. */
export class Traffic {
  private readonly layout: CellLayout;

  constructor(
    private readonly run: StoredRun,
    device: string,
  ) {
    this.layout = cellOf(run, deviceOf(run.plant, device).cell).layout;
  }

  /** The last events from `fromUs` up to and including `toUs`, newest first. */
  async latest(filter: EventFilter, fromUs: number, toUs: number, limit = 1): Promise<TwinEvent[]> {
    if (filter.devices?.length === 0) return [];
    const { store, summary } = this.run;
    const { name: cell } = this.layout;
    const [afterSeq, throughSeq] = await Promise.all(
      [fromUs, toUs + 1].map((t) =>
        t > 0 ? store.events.lastSeqBefore(summary.id, cell, t) : Promise.resolve(0),
      ),
    );
    return store.lookup.window(summary.id, [{ cell, afterSeq, throughSeq }], filter, {
      backwards: true,
      limit,
    });
  }

  isCpu(device: string): boolean {
    return deviceOf(this.run.plant, device).type.service === 'cpu';
  }

  /** The CPUs that a module is plugged into: its own, and the other ZS of that rack. */
  cpusOf(module: string): string[] {
    const cpus = this.wiredTo(module).filter((device) => this.isCpu(device));
    return [
      ...new Set([
        ...cpus,
        ...cpus.flatMap((cpu) => this.wiredTo(cpu).filter((device) => this.isCpu(device))),
      ]),
    ];
  }

  modulesOf(cpu: string): string[] {
    const rack = [cpu, ...this.cpusOf(cpu)];
    return [
      ...new Set(rack.flatMap((member) => this.wiredTo(member).filter((device) => !this.isCpu(device)))),
    ];
  }

  linksOf(device: string): string[] {
    return this.wiredTo(device).filter((peer) => deviceOf(this.run.plant, peer).type.section === 'links');
  }

  /** What hangs on the other ends of a module's cables and networks. */
  partnersOf(module: string): string[] {
    return [...new Set(this.linksOf(module).flatMap((link) => this.wiredTo(link)))].filter(
      (device) => device !== module,
    );
  }

  linkBetween(a: string, b: string): string | undefined {
    return this.linksOf(a).find((link) => this.wiredTo(link).includes(b));
  }

  private wiredTo(device: string): string[] {
    const { devices, wires } = this.layout;
    return [...new Set(wires.filter(({ from }) => devices[from] === device).map(({ to }) => devices[to]))];
  }
}
