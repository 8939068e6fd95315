import { BadInput, formatDuration, type Problem } from '@plctwin/device-kit';
import type { CellLayout, Input, TwinEvent } from '@plctwin/kernel';
import { checkAction, type Plant, type Scenario } from '@plctwin/plant';
import { defineRun, plantDigest } from '@plctwin/record';
import { breathe, type Effort, partOf } from './effort';
import { play, recordedInputs } from './playback';
import { Recorder } from './recorder';
import { RevisedCell } from './revised-cell';
import { changedDevices, filesOf, type Revision } from './revisions';
import { instantIn, namedDevice, plantAt, type StoredRun } from './stored-run';
import { describeTime } from './times';

/** What is different in a fork. Before `atUs` it is its parent. */
export interface WhatIf {
  readonly atUs: number;
  /** The last instant to run. By default the scenario's, or else the parent's or the last step's. */
  readonly untilUs?: number;
  /** Its times count from the start of the run, as ever. */
  readonly scenario?: Scenario;
  /** Recorded inputs to leave out: all to a `DEVICE`, or the one event `DEVICE:SEQ`. */
  readonly without?: readonly string[];
  /** Takes the place of the parent's plant. */
  readonly plant?: Plant;
}

/** What `runs.origin` holds for a fork. */
export interface ForkOrigin {
  readonly t: number;
  readonly without: readonly string[];
  /** The devices that were given another program or setting. */
  readonly changed: readonly string[];
}

/** Makes a new, whole run and returns its id. Whatever is wrong with the request is refused before anything is stored. */
export async function fork(
  parent: StoredRun,
  whatIf: WhatIf,
  effort: Effort = {},
  observe?: (events: readonly TwinEvent[]) => void,
): Promise<string> {
  const { atUs, scenario, without = [] } = whatIf;
  const isNew = (plant: Plant): boolean =>
    plantDigest(plant.sources) !== plantDigest(plantAt(parent, atUs).sources) ||
    parent.revisions.some(({ fromUs }) => fromUs > atUs);
  const plant = whatIf.plant && isNew(whatIf.plant) ? whatIf.plant : undefined;
  for (const { cell } of parent.summary.cells) instantIn(parent, cell, atUs);
  const untilUs = endOf(parent, whatIf);
  const kept = parent.revisions.filter(({ fromUs }) => !plant || fromUs < atUs);
  const revisions: readonly Revision[] = plant ? [...kept, { fromUs: atUs, plant }] : kept;
  const first = revisions[0].plant;
  const changed = plant
    ? changedDevices(plantAt(parent, Math.max(0, atUs - 1)), { fromUs: atUs, plant })
    : [];
  const inputs = new ForkInputs(parent, whatIf, untilUs + 1);
  await inputs.check(changed, effort);

  const definition = { ...defineRun(first, scenario?.steps, untilUs), files: filesOf(revisions) };
  const origin: ForkOrigin = { t: atUs, without, changed };
  return Recorder.record(
    parent.store,
    definition,
    { kind: 'fork', parent: parent.summary.id, origin },
    async (recorder) => {
      for (const [place, layout] of first.cells.entries()) {
        const cell = new RevisedCell(revisions, layout);
        for await (const events of play(
          cell,
          inputs.of(layout),
          untilUs + 1,
          partOf(effort, place, first.cells.length),
        )) {
          await recorder.add([cell.local], events);
          observe?.(events);
        }
      }
    },
  );
}

function endOf(parent: StoredRun, { atUs, untilUs, scenario }: WhatIf): number {
  const { steps = [], file = '' } = scenario ?? {};
  const early = steps.filter(({ t }) => t < atUs);
  if (early.length > 0) {
    const cause = `this step comes before the fork at ${formatDuration(atUs)}; times count from the start of the run`;
    throw new BadInput(early.map(({ line }): Problem => ({ file, line, cause })));
  }
  const endUs = untilUs ?? scenario?.untilUs ?? Math.max(parent.summary.endUs, steps.at(-1)?.t ?? 0);
  if (endUs < atUs)
    throw new BadInput(`the fork would end at ${describeTime(parent, endUs)}, before it begins`);
  return endUs;
}

/** The parent's recorded inputs, less those left out, with the scenario's steps behind them at equal times. */
class ForkInputs {
  private readonly omissions: readonly { text: string; device: string; seq?: number }[];

  constructor(
    private readonly parent: StoredRun,
    private readonly whatIf: WhatIf,
    private readonly horizonUs: number,
  ) {
    this.omissions = (whatIf.without ?? []).map((text) => {
      const [, device, seq] = /^(.*?)(?::(\d{1,15}))?$/s.exec(text) as (string | undefined)[];
      return {
        text,
        device: namedDevice(parent, device ?? '').name,
        seq: seq === undefined ? seq : Number(seq),
      };
    });
  }

  /** Each omission must leave something out, and a changed plant must be able to take what remains. */
  async check(changed: readonly string[], { signal }: Effort): Promise<void> {
    const { parent, whatIf } = this;
    const { atUs, plant } = whatIf;
    const unused = new Set(this.omissions);
    const joined = plant?.cells
      .map(({ devices }) => formerCells(parent, devices))
      .find(({ length }) => length > 1);
    if (joined)
      throw new BadInput(`the new plant joins the cells ${joined.join(' and ')}, which a fork cannot do`);
    if (!plant && unused.size === 0) return;
    for (const { cell } of parent.summary.cells) {
      for await (const page of recordedInputs(parent, cell, atUs, this.horizonUs)) {
        for (const input of page) {
          const omissions = this.omissionsOf(input);
          for (const omission of omissions) unused.delete(omission);
          if (
            plant &&
            omissions.length === 0 &&
            (changed.includes(input.device) || !plant.devices.has(input.device))
          )
            checkStillFits(plant, input);
        }
        await breathe({ signal });
      }
    }
    for (const { text } of unused)
      throw new BadInput(`"${text}" names no recorded input from ${formatDuration(atUs)} on`);
  }

  async *of({ devices }: CellLayout): AsyncGenerator<Input[], void> {
    const { parent, whatIf, horizonUs } = this;
    const members = new Set(devices);
    const steps = (whatIf.scenario?.steps ?? []).filter(
      ({ device, t }) => members.has(device) && t < horizonUs,
    );
    const cell = formerCells(parent, devices).at(0);
    for await (const page of cell === undefined ? [] : recordedInputs(parent, cell, 0, horizonUs)) {
      const recorded = page.filter(
        (input) => members.has(input.device) && this.omissionsOf(input).length === 0,
      );
      const due = steps.splice(0, steps.findLastIndex(({ t }) => t < page[page.length - 1].t) + 1);
      yield [...recorded, ...due].sort((a, b) => a.t - b.t);
    }
    yield steps;
  }

  private omissionsOf({ t, device, seq }: TwinEvent): ForkInputs['omissions'] {
    if (t < this.whatIf.atUs) return [];
    return this.omissions.filter((omission) => omission.device === device && (omission.seq ?? seq) === seq);
  }
}

/** A plant that is changed from the start may be cut into other cells than its parent. */
function formerCells(parent: StoredRun, devices: readonly string[]): string[] {
  return [...new Set(devices.flatMap((device) => parent.plant.devices.get(device)?.cell ?? []))];
}

function checkStillFits(plant: Plant, { device, seq, data }: TwinEvent): void {
  const { by: _by, id: _id, ...action } = data;
  const complaint = checkAction(plant, device, action).at(0);
  if (complaint)
    throw new BadInput(
      `the recorded input ${device}:${seq} does not fit the new plant, so leave it out: ${complaint.cause}`,
    );
}
