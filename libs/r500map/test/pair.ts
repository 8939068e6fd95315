import { asciiWord } from '@plctwin/bosch-cl';
import { jobPlc, jobResult, startJob } from '@test/bosch-jobs';
import { TestTwin } from '@test/twin';
import { plantText } from './client';

export const DM = 0x44;
export const UNSIGNED16 = 6;
/** DW5 to DW9: the name Cases, to or from the first word of DM 4. */
export const CASES = [110, UNSIGNED16, DM, 4, 0];

const hex = (word) => word.toString(16).toUpperCase().padStart(4, '0');

/** Two PLCs that run jobs, `a` and `b`. Reference 1 of `map` is reference 5 of `b-map`. */
export class Pair {
  readonly twin: TestTwin;

  constructor({ a = {}, b = {}, connection = {}, lan = {}, scan = '10ms', devices = {}, links = {} } = {}) {
    const { entry, files } = jobPlc({ lines: [7], scan, dataModules: { 4: 128, 10: 512 } });
    const module = {
      type: 'r500map',
      module: 7,
      objects: { Cases: { at: 'DM10.D4', type: 'unsigned16', index: 40 } },
    };
    const names = { 110: { name: 'Cases', type: 'unsigned16' } };
    const plant = plantText(
      {
        a: JSON.parse(entry),
        map: { ...module, plc: 'a', connections: { 1: { partner: 'b-map', ...connection } }, names, ...a },
        b: JSON.parse(entry),
        'b-map': { ...module, plc: 'b', connections: { 5: { partner: 'map' } }, names, ...b },
        ...devices,
      },
      { lan: { type: 'ethernet', ends: ['map', 'b-map'], ...lan }, ...links },
    );
    this.twin = new TestTwin({ 'plant.yaml': plant, ...files }).runUntil('250ms');
  }

  /** `words` start at DW5. */
  start(
    service: string,
    words: number[] = [],
    { plc = 'a', block = 0, reference = plc === 'a' ? 1 : 5 } = {},
  ) {
    startJob(this.twin, plc, [0, block, reference, asciiWord(service), ...words], block);
    return this;
  }

  /** R5CON's P3 and P4. */
  result(block = 0, plc = 'a') {
    const { status, error } = jobResult(this.twin, plc, block);
    return `${hex(status)} ${hex(error)}`;
  }

  job(service: string, words: number[] = [], options: any = {}) {
    this.start(service, words, options).twin.runFor(options.time ?? '80ms');
    return this.result(options.block, options.plc);
  }

  connected() {
    expect(this.job('IN')).toBe(OK);
    return this;
  }

  states() {
    return [this.twin.read('map', 'CR1'), this.twin.read('b-map', 'CR5')];
  }

  bytes(plc: string, from: number, count: number) {
    return Buffer.from(
      Array.from({ length: count }, (_, n) => this.twin.read(plc, `BY DM4.D${from + n}`) as number),
    );
  }
}

export const OK = '0000 0000';
