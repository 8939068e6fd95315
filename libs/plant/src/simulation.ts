import type { Model } from '@plctwin/device-kit';
import { type Input, type LocalCell, SECOND, type TwinEvent } from '@plctwin/kernel';
import { deviceOf, openCell, type Plant } from './plant';

/** Events are gathered and handed out in slices of this much virtual time, which bounds the memory of a long run. */
const SLICE_US = SECOND;

/** A whole plant in this process, flat out. */
export class Simulation {
  readonly cells: ReadonlyMap<string, LocalCell<Model>>;

  constructor(
    readonly plant: Plant,
    inputs: Iterable<Input> = [],
  ) {
    this.cells = new Map(plant.cells.map((layout) => [layout.name, openCell(plant, layout)]));
    for (const input of inputs) this.submit(input);
  }

  submit(input: Input): void {
    this.cellOf(input.device).submit(input);
  }

  cellOf(device: string): LocalCell<Model> {
    return this.cells.get(deviceOf(this.plant, device).cell) as LocalCell<Model>;
  }

  model(device: string): Model {
    return this.cellOf(device).devices.get(device) as Model;
  }

  /** Runs up to and including the instant `untilUs`. Events come in slices, by time and then by cell. */
  *runThrough(untilUs: number): Generator<TwinEvent[]> {
    const cells = [...this.cells.values()];
    while (cells[0].nowUs <= untilUs) {
      const nextWorkUs = cells.reduce((earliest, cell) => Math.min(earliest, cell.nextWorkUs), Infinity);
      const horizonUs = Math.min(nextWorkUs + SLICE_US, untilUs + 1);
      yield cells.length === 1
        ? cells[0].advanceTo(horizonUs)
        : cells.flatMap((cell) => cell.advanceTo(horizonUs)).sort((a, b) => a.t - b.t);
    }
  }
}
