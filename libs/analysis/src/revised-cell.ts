import type { Model } from '@plctwin/device-kit';
import {
  canonicalJson,
  type CellLayout,
  type CellSnapshot,
  type Input,
  type LocalCell,
  type TwinEvent,
} from '@plctwin/kernel';
import { deviceOf, openCell, type Plant } from '@plctwin/plant';
import type { Revision } from './revisions';

/** A cell that takes on each revision of its plant when the time comes. At that very horizon it still has the old one. */
export class RevisedCell {
  local: LocalCell<Model>;
  private plant: Plant;
  private readonly coming: Revision[];
  /** Inputs for a revision that is still to come. */
  private held: Input[] = [];

  constructor(
    revisions: readonly Revision[],
    readonly layout: CellLayout,
    snapshot?: CellSnapshot,
  ) {
    const current = Math.max(
      0,
      revisions.findLastIndex(({ fromUs }) => fromUs < (snapshot?.t ?? 0)),
    );
    this.plant = revisions[current].plant;
    this.coming = revisions.slice(current + 1);
    this.local = openCell(this.plant, layout, snapshot);
  }

  get nowUs(): number {
    return this.local.nowUs;
  }

  get nextWorkUs(): number {
    return Math.min(this.local.nextWorkUs, this.nextRevisionUs);
  }

  submit(input: Input): void {
    if (input.t < this.nextRevisionUs) this.local.submit(input);
    else this.held.push(input);
  }

  advanceTo(horizonUs: number): TwinEvent[] {
    if (horizonUs <= this.nextRevisionUs) return this.local.advanceTo(horizonUs);
    const events = this.local.advanceTo(this.nextRevisionUs);
    this.revise();
    return events.concat(this.advanceTo(horizonUs));
  }

  /** Takes on a revision that is due just now. */
  revise(): void {
    if (this.nowUs !== this.nextRevisionUs) return;
    const { plant } = this.coming.shift() as Revision;
    const snapshot = this.local.snapshot();
    const devices = this.layout.devices.map((name, index) => {
      const [old, { type, config }] = [deviceOf(this.plant, name), deviceOf(plant, name)];
      const state = snapshot.devices[index];
      if (!type.carryOver || canonicalJson(old.config) === canonicalJson(config)) return state;
      return type.carryOver(state, old.config, config, snapshot.t);
    });
    this.plant = plant;
    this.local = openCell(plant, this.layout, { ...snapshot, devices });
    for (const input of this.held.splice(0)) this.submit(input);
  }

  private get nextRevisionUs(): number {
    return this.coming.length > 0 ? this.coming[0].fromUs : Infinity;
  }
}
