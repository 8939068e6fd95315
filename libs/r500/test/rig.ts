import { fromHex, toHex } from '@plctwin/device-kit';
import { MS } from '@plctwin/kernel';
import { jobPlc, startJob } from '@test/bosch-jobs';
import { TestTwin } from '@test/twin';

export const ZS400 = 0xf0;
export const [DF, DM, M, DB] = [0x43, 0x44, 0x4d, 0x64];
export const OK = '00 00 00';
const CHARACTER_US = 1146;

export const text = (characters: string) => Array.from(Buffer.from(characters, 'latin1'));
export const counting = (length: number, first = 1) => Array.from({ length }, (_, i) => (first + i) & 0xff);
export const spaced = (bytes: readonly number[]) => toHex(bytes).replace(/..\B/g, '$& ');

/** A PLC whose program hands job blocks to the R500 in line 5 of its system table. */
export class Plc {
  private lastNumber = 0x1f;

  constructor(
    readonly twin: TestTwin,
    readonly name: string,
  ) {}

  /** `parameters` begins with PW4. Returns the job's number. */
  post(parameters: readonly number[], { number = ++this.lastNumber, channel = 0 } = {}) {
    startJob(this.twin, this.name, [channel, number, ...parameters], number & 0xf);
    return number;
  }

  /** The same, and lets R5REQ run. */
  start(...job: Parameters<Plc['post']>) {
    const number = this.post(...job);
    this.twin.runFor('20ms');
    return number;
  }

  abort(number: number) {
    this.start([], { number: number | 0x8000 });
  }

  /** As a row of an error catalogue reads: PLC response, error class, error code. */
  result(number: number) {
    const result = this.twin.data('job.result', this.name).findLast((job) => job.number === number);
    if (!result) return undefined;
    const response = result.status & 0xff;
    expect(result.status >> 8).toBe(response === 0 || response === 0x20 ? 0 : 3);
    return spaced([response, result.error >> 8, result.error]);
  }

  await(number: number, limitS = 60) {
    const endUs = this.twin.nowUs + limitS * 1000 * MS;
    for (let stepUs = 20 * MS; !this.result(number) && this.twin.nowUs < endUs; stepUs *= 2) {
      this.twin.runUntil(Math.min(endUs, this.twin.nowUs + stepUs));
    }
    return this.result(number);
  }

  run(parameters: readonly number[]) {
    return this.await(this.start(parameters));
  }

  /** `place` is an operand without its address: `DM10.D`, `M`, `DF`. */
  write(place: string, offset: number, bytes: readonly number[]) {
    const set = Object.fromEntries(bytes.map((byte, i) => [`BY ${place}${offset + i}`, byte]));
    this.twin.now(this.name, { set }).runFor('10ms');
  }

  read(place: string, offset: number, length: number) {
    return Array.from({ length }, (_, i) => this.twin.read(this.name, `BY ${place}${offset + i}`) as number);
  }
}

/** The far end of a cable, worked by hand. */
export class Line {
  private seen = 0;

  constructor(
    private readonly twin: TestTwin,
    private readonly module = 'a-r500',
    private readonly probe = 'host',
  ) {}

  /** Sends, waits until the module has answered and fallen silent, and returns what it said. */
  say(what: string | readonly number[]) {
    const hex = typeof what === 'string' ? what : toHex(what);
    this.twin.now(this.probe, { send: { hex } });
    return this.listen(fromHex(hex).length * CHARACTER_US + 25 * MS);
  }

  listen(time: string | number = '25ms') {
    this.twin.runFor(time);
    const bursts = this.twin.events('serial.tx', this.module);
    const last = bursts.at(-1);
    const endUs = last ? last.t + (last.data.hex.length / 2 + 1) * CHARACTER_US : 0;
    if (endUs > this.twin.nowUs) this.twin.runUntil(endUs);
    const said = bursts.slice(this.seen).flatMap(({ data }) => fromHex(data.hex));
    this.seen = bursts.length;
    return spaced(said);
  }
}

const DATA_MODULES = { 10: 512, 11: 512, 12: 20, 16: 512, 20: 512 };

function station(name: string, channel: string) {
  const { entry, files } = jobPlc({ lines: [5], dataModules: DATA_MODULES });
  const module = `{ type: r500, plc: ${name}, module: 5, channels: [{ ${channel} }] }`;
  return { devices: `  ${name}: ${entry}\n  ${name}-r500: ${module}\n`, files };
}

function started(devices: string, farEnd: string, files) {
  const links = `  cable: { type: serial, ends: [a-r500.0, ${farEnd}] }\n`;
  const plant = `plant: rig\ndevices:\n${devices}links:\n${links}`;
  return new TestTwin({ 'plant.yaml': plant, ...files }).runUntil('300ms');
}

/** A CL400 with an R500, and a probe on its channel 0. */
export function withProbe(channel: string, probe = '') {
  const { devices, files } = station('a', channel);
  const twin = started(`${devices}  host: { type: probe, ${probe} }\n`, 'host', files);
  return { twin, plc: new Plc(twin, 'a'), line: new Line(twin) };
}

/** Two of them on one cable. */
export function twoStations(channelOfA: string, channelOfB: string) {
  const [a, b] = [station('a', channelOfA), station('b', channelOfB)];
  const twin = started(a.devices + b.devices, 'b-r500.0', { ...a.files, ...b.files });
  return { twin, a: new Plc(twin, 'a'), b: new Plc(twin, 'b') };
}
