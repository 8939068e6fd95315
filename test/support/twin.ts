import { BadInput, durationUs, formatProblem } from '@plctwin/device-kit';
import { canonicalJson, LocalCell, nextRandom } from '@plctwin/kernel';
import {
  bundleSources,
  checkAction,
  DEVICE_TYPES,
  loadPlant,
  loadScenario,
  Simulation,
} from '@plctwin/plant';

type Files = Record<string, string | Uint8Array>;
type Time = string | number;

const us = (time: Time) => (typeof time === 'string' ? durationUs(time) : time);
const viaJson = (value) => JSON.parse(JSON.stringify(value));

/** A plant from files in memory. The first is the plant file. `extraTypes` are test doubles. */
export function plantOf(files: Files, extraTypes: any[] = []) {
  const bytes = new Map(Object.entries(files).map(([path, content]) => [path, Buffer.from(content as any)]));
  const sources = bundleSources({ entry: Object.keys(files)[0], files: bytes });
  return loadPlant(sources, [...extraTypes, ...DEVICE_TYPES]);
}

/** What `check` would print for these files, warnings included. */
export function problemsOf(files: Files, extraTypes: any[] = []) {
  try {
    return plantOf(files, extraTypes).warnings.map(formatProblem);
  } catch (error) {
    if (error instanceof BadInput) return error.problems.map(formatProblem);
    throw error;
  }
}

/** A plant under test. Each action is checked as a scenario step is, and each event against its declaration. */
export class TestTwin {
  readonly plant;
  readonly simulation: Simulation;
  /** The next instant to be run. */
  nowUs = 0;
  private readonly inputs: any[] = [];
  private readonly all: any[] = [];

  constructor(files: Files, extraTypes: any[] = []) {
    this.plant = plantOf(files, extraTypes);
    this.simulation = new Simulation(this.plant);
  }

  at(time: Time, device: string, action: Record<string, unknown>) {
    const complaints = checkAction(this.plant, device, action);
    if (complaints.length > 0) throw new Error(complaints.map(({ cause }) => cause).join('\n'));
    return this.submit({ t: us(time), device, data: { ...action, by: 'test' } });
  }

  now(device: string, action: Record<string, unknown>) {
    return this.at(this.nowUs, device, action);
  }

  scenario(text: string) {
    const { steps } = loadScenario({ name: 'scenario.yaml', bytes: Buffer.from(text) }, this.plant);
    for (const step of steps) this.submit(step);
    return this;
  }

  /** Runs everything before that time. */
  runUntil(time: Time) {
    for (const slice of this.simulation.runThrough(us(time) - 1))
      for (const event of slice) this.record(event);
    this.nowUs = us(time);
    return this;
  }

  runFor(time: Time) {
    return this.runUntil(this.nowUs + us(time));
  }

  events(type?: string, device?: string) {
    return this.all.filter(
      (event) => (type ?? event.type) === event.type && (device ?? event.device) === event.device,
    );
  }

  data(type: string, device?: string) {
    return this.events(type, device).map((event) => event.data);
  }

  read(device: string, operand: string) {
    return this.simulation.model(device).read!(operand, this.nowUs).value;
  }

  view(device: string) {
    return this.simulation.model(device).view(this.nowUs);
  }

  /**
   * Runs it all again as the services would: configs and messages through JSON, time cut at random, and every
   * device rebuilt from a snapshot at each cut. The events must be the same.
   */
  expectReplayable(cuts = 40, seed = 1) {
    const random = { seed };
    const times = Array.from({ length: cuts }, () => Math.floor(nextRandom(random) * this.nowUs));
    for (const layout of this.plant.cells) {
      const inputs = this.inputs
        .filter(({ device }) => layout.devices.includes(device))
        .sort((a, b) => a.t - b.t);
      const again: string[] = [];
      let snapshot;
      for (const horizonUs of [...times.sort((a, b) => a - b), this.nowUs]) {
        const cell = new LocalCell(layout, (name, saved) => this.remote(name, saved), snapshot);
        for (const input of inputs) if (input.t >= cell.nowUs && input.t < horizonUs) cell.submit(input);
        for (const event of cell.advanceTo(horizonUs)) again.push(canonicalJson(event));
        snapshot = cell.snapshot();
      }
      expect(again).toEqual(this.all.filter(({ cell }) => cell === layout.name).map(canonicalJson));
    }
    return this;
  }

  private remote(name: string, saved: unknown) {
    const { type, config } = this.plant.devices.get(name);
    const model = type.create(viaJson(config), saved);
    const through = (context) => ({
      nowUs: context.nowUs,
      send: (port, message, delayUs) => context.send(port, viaJson(message), delayUs),
      emit: (kind, data) => context.emit(kind, viaJson(data)),
    });
    return {
      get state() {
        return model.state;
      },
      dueUs: () => model.dueUs(),
      wake: (context) => model.wake(through(context)),
      receive: (port, message, context) => model.receive(port, message, through(context)),
      input: (action, context) => model.input(action, through(context)),
    };
  }

  private submit(input) {
    this.inputs.push(input);
    this.simulation.submit(input);
    return this;
  }

  private record(event) {
    if (event.type !== 'input') {
      const declaration = this.plant.devices
        .get(event.device)
        .type.events.find(({ type }) => type === event.type);
      if (!declaration)
        throw new Error(`${event.device} emitted ${event.type}, which its type does not declare`);
      declaration.describe(declaration.data.parse(event.data));
    }
    this.all.push(event);
  }
}
