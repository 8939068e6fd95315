import type { Program, TracedStep } from '@plctwin/device-kit';
import { type CellLayout, type CellSnapshot, SECOND } from '@plctwin/kernel';
import { deviceOf } from '@plctwin/plant';
import type { Effort } from './effort';
import { playRecord } from './playback';
import { RevisedCell } from './revised-cell';
import { seek } from './seek';
import { cellOf, plantAt, type StoredRun } from './stored-run';

/** Whoever looks at an instant will next look shortly before it, so the way there is marked from this far back. */
const RUN_UP_US = 6 * SECOND;
const MAX_MARKS = 32;

/** Executes short stretches of one cell, again and again and in any order, with one of its CPUs under watch. */
export class Rewinder {
  private readonly layout: CellLayout;
  private readonly marks: CellSnapshot[] = [];

  constructor(
    readonly run: StoredRun,
    device: string,
    private readonly effort: Effort,
  ) {
    this.layout = cellOf(run, deviceOf(run.plant, device).cell).layout;
  }

  /** A cell for the caller to keep, with everything before `horizonUs` done. */
  async cellAt(horizonUs: number): Promise<RevisedCell> {
    const { run, layout, marks } = this;
    const [mark] = marks
      .filter(({ t }) => t <= horizonUs && t >= horizonUs - RUN_UP_US)
      .sort((a, b) => b.t - a.t);
    const cell = mark
      ? new RevisedCell(run.revisions, layout, mark)
      : await seek(run, layout, Math.max(0, horizonUs - RUN_UP_US), this.effort);
    if (!mark) this.mark(cell);
    await this.advance(cell, horizonUs, () => this.mark(cell));
    return cell;
  }

  /** Executes from `fromUs` up to `horizonUs`. `attach` gets the CPU's program, and again if a revision replaces it. */
  async observe(
    device: string,
    fromUs: number,
    horizonUs: number,
    attach: (program: Program, cell: RevisedCell) => void,
  ): Promise<Program> {
    const cell = await this.cellAt(Math.max(0, fromUs));
    const revisionsUs = this.run.revisions.map((revision) => revision.fromUs);
    for (const endUs of [...revisionsUs.filter((t) => t > cell.nowUs && t < horizonUs), horizonUs]) {
      cell.revise();
      attach(programOf(cell, device), cell);
      await this.advance(cell, endUs);
    }
    return programOf(cell, device);
  }

  /** Reports every step of a CPU in that time, those of the scans that it slept through included. */
  trace(
    device: string,
    fromUs: number,
    horizonUs: number,
    observer: (step: TracedStep) => void,
  ): Promise<Program> {
    return this.observe(device, fromUs, horizonUs, (program, cell) => {
      program.trace((step) => (step.origin.kind !== 'input' || step.writes.length > 0) && observer(step));
      // A `set` of nothing wakes a CPU and changes nothing.
      cell.submit({ t: cell.nowUs, device, data: { set: {} } });
    });
  }

  private async advance(cell: RevisedCell, horizonUs: number, afterSlice?: () => void): Promise<void> {
    const slices = playRecord(this.run, cell, horizonUs, { signal: this.effort.signal });
    while (!(await slices.next()).done) afterSlice?.();
  }

  private mark(cell: RevisedCell): void {
    if (this.marks.push(cell.local.snapshot()) > MAX_MARKS) this.marks.shift();
  }
}

export function scanTimeAt(run: StoredRun, device: string, t: number): number {
  const { type, config } = deviceOf(plantAt(run, t), device);
  return (type.create(config).program as Program).scanUs;
}

export function programOf(cell: RevisedCell, device: string): Program {
  return cell.local.devices.get(device)?.program as Program;
}
