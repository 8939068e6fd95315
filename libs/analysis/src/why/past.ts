import type { Place, TracedStep } from '@plctwin/device-kit';
import type { Effort } from '../effort';
import { programOf, Rewinder, scanTimeAt } from '../rewinder';
import { MAX_SCAN_STEPS } from '../scan';
import type { StoredRun } from '../stored-run';
import { changes, overlaps } from './places';
import { TraceWindow, type Writing } from './trace-window';

/** A job table has no change log. Programs poll it, so what they read there is seldom older than this. */
const UNLOGGED_SCANS = 200;
const MAX_WINDOWS = 8;

/** A write, with the scans around it. */
export interface Change {
  readonly window: TraceWindow;
  readonly write: Writing;
}

/** When a place last changed. `loaded` is a change by the loading of a corrected program, which no step made. */
export interface Dating {
  readonly t: number;
  readonly loaded?: boolean;
}

/** What the CPUs of one cell did, found by executing only the moments that are asked for. */
export class Past {
  private readonly rewinder: Rewinder;
  private readonly windows = new Map<string, TraceWindow>();

  constructor(
    private readonly run: StoredRun,
    device: string,
    effort: Effort,
  ) {
    this.rewinder = new Rewinder(run, device, effort);
  }

  /** Up to and including the instant `t`. */
  async window(device: string, t: number): Promise<TraceWindow> {
    const key = `${device} ${t}`;
    const window = this.windows.get(key) ?? (await this.trace(device, t));
    this.windows.set(key, window);
    if (this.windows.size > MAX_WINDOWS) this.windows.delete(this.windows.keys().next().value as string);
    return window;
  }

  /** The write at `t` that changed a place, in a window that holds the scan before it. */
  async changeAt(device: string, place: Place, t: number): Promise<Change | undefined> {
    const window = await this.window(device, t);
    const write = window.lastChange(place);
    return write && { window, write };
  }

  /** When a place last changed before that step of a window; undefined if it never has. */
  async dateIn(window: TraceWindow, place: Place, beforeIndex?: number): Promise<Dating | undefined> {
    const write = window.lastChange(place, beforeIndex);
    return write ? { t: window.steps[write.index].t } : this.date(window.device, place, window.fromUs);
  }

  /** When a place last changed before `horizonUs`; undefined if it never has. */
  async date(device: string, place: Place, horizonUs: number): Promise<Dating | undefined> {
    if (horizonUs <= 0) return undefined;
    const { changes: log, scanUs } = programOf(await this.rewinder.cellAt(horizonUs), device);
    if (!log.covers(place))
      return this.dateByTrace(device, place, horizonUs - UNLOGGED_SCANS * scanUs, horizonUs);
    const period = log.last(place);
    if (!period) return this.dateBeforeRevision(device, place, horizonUs);
    let last: Dating | undefined;
    await this.rewinder.observe(device, period.fromUs, Math.min(period.horizonUs, horizonUs), (program) =>
      program.changes.watch(place, (t) => (last = { t })),
    );
    return last;
  }

  async read(device: string, operand: string, t: number): Promise<number | string | null> {
    const cell = await this.rewinder.cellAt(t + 1);
    return cell.local.devices.get(device)?.read?.(operand, t).value ?? null;
  }

  private async trace(device: string, t: number): Promise<TraceWindow> {
    const fromUs = Math.max(0, t + 1 - 2 * scanTimeAt(this.run, device, t));
    const steps: TracedStep[] = [];
    const program = await this.rewinder.trace(device, fromUs, t + 1, (step) => {
      if (steps.push(step) > 3 * MAX_SCAN_STEPS) steps.splice(0, MAX_SCAN_STEPS);
    });
    return new TraceWindow(device, program, fromUs, steps);
  }

  /** A change log begins anew with each corrected program. */
  private async dateBeforeRevision(
    device: string,
    place: Place,
    horizonUs: number,
  ): Promise<Dating | undefined> {
    const t = this.run.revisions.findLast(({ fromUs }) => fromUs < horizonUs)?.fromUs ?? 0;
    if (t === 0) return undefined;
    const cell = await this.rewinder.cellAt(t);
    const value = (): unknown => cell.local.devices.get(device)?.read?.(place.name, t).value;
    const before = value();
    cell.revise();
    return value() === before ? this.date(device, place, t) : { t, loaded: true };
  }

  private async dateByTrace(
    device: string,
    place: Place,
    fromUs: number,
    horizonUs: number,
  ): Promise<Dating | undefined> {
    const steps: TracedStep[] = [];
    const program = await this.rewinder.trace(device, fromUs, horizonUs, (step) => {
      if (step.writes.some((write) => overlaps(write.place, place))) steps.push(step);
    });
    return steps.findLast(({ writes }) =>
      writes.some((write) => overlaps(write.place, place) && changes(place, write, program)),
    );
  }
}
