import { TestTwin } from '@test/twin';
import { BACKPLANE, Station } from './station';

const RACK = {
  ...BACKPLANE,
  configure: (_options, { name }) => name.replace(/-plc$/, ''),
  create: (cp) => ({ ...BACKPLANE.create({}), input: ({ tell }, context) => context.send(cp, tell) }),
};

/** Several modules and other devices on one link called `line`, just after the modules' restart. */
export class Network extends TestTwin {
  constructor(link: string, modules: string[], others: Record<string, string> = {}) {
    const devices = [
      ...modules.flatMap((cp) => [
        `${cp}-plc: { type: backplane }`,
        `${cp}: { type: cp521si, plc: ${cp}-plc, slot: 0 }`,
      ]),
      ...Object.entries(others).map(([name, entry]) => `${name}: ${entry}`),
    ];
    const ends = [...modules, ...Object.keys(others)];
    const plant = `plant: test\ndevices:\n  ${devices.join('\n  ')}\nlinks:\n  line: { type: ${link}, ends: [${ends}] }`;
    super({ 'plant.yaml': plant }, [RACK]);
    this.runUntil('250ms');
  }

  /** One module, with the jobs of a Station. */
  station(cp: string): Station {
    const station = Object.assign(Object.create(Station.prototype), {
      now: (_plc, action) => (this.now(`${cp}-plc`, action), station),
      runFor: (time) => (this.runFor(time), station),
      data: (type) => this.data(type, cp),
    });
    return station;
  }

  /**
   * The `frame` events of a device: "sent ok 41", "received failed 13H". What a module heard in ASCII mode, before it
   * had its parameters, is left out.
   */
  frames(device: string, direction?: string) {
    return this.data('frame', device)
      .filter((frame) => frame.protocol !== 'ascii' && (direction ?? frame.direction) === frame.direction)
      .map(({ direction, outcome, hex, code }) =>
        outcome === 'ok'
          ? `${direction} ok ${hex}`
          : `${direction} failed${code ? ` ${code.toString(16).toUpperCase()}H` : ''}`,
      );
  }
}
