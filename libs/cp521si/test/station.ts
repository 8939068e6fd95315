import { deviceType, durationUs, fromHex, S5_BUS, toHex } from '@plctwin/device-kit';
import { NEVER } from '@plctwin/kernel';
import { TestTwin } from '@test/twin';
import * as z from 'zod';

const SCAN_US = 10_000;

/** A CPU without a program, which passes on whatever a test tells it to. */
export const BACKPLANE = deviceType({
  name: 'backplane',
  section: 'devices',
  service: 'cpu',
  summary: '',
  options: z.strictObject({}),
  events: [],
  wire: (_options, wiring) => wiring.socket(S5_BUS, 'bus', { model: 's5-95u', scanUs: SCAN_US }),
  configure: () => ({}),
  actions: () => z.strictObject({ tell: z.any() }),
  create: () => ({
    state: {},
    dueUs: () => NEVER,
    wake: () => undefined,
    receive: () => undefined,
    input: ({ tell }, context) => context.send('cp', tell),
    view: () => ({ status: '' }),
  }),
});

/** A listing of data blocks, each given as the text that it holds. */
export function submoduleOf(blocks: Record<number, string>) {
  const words = (text) =>
    toHex(Buffer.from(text.length % 2 ? `${text} ` : text, 'latin1')).match(/..../g) ?? [];
  return Object.entries(blocks)
    .map(
      ([number, text]) =>
        `DB ${number}\n${words(text)
          .map((word, i) => `${i}: KH = ${word};\n`)
          .join('')}`,
    )
    .join('\n');
}

interface StationOptions {
  /** The plant-file entry of what is at the other end of the cable; null for no cable. */
  peer?: string | null;
  submodule?: Record<number, string> | string | Uint8Array;
  /** More of the module's entry. */
  cp?: string;
}

/** The devices `plc`, `cp`, `cable` and `peer`, just after the module's restart. It is Monday, 5.1.26, 06:00:00. */
export class Station extends TestTwin {
  constructor({ peer = '{ type: probe }', submodule, cp = '' }: StationOptions = {}) {
    const listing =
      typeof submodule === 'object' && !ArrayBuffer.isView(submodule) ? submoduleOf(submodule) : submodule;
    const options = [submodule === undefined ? '' : 'submodule: texts.awl', cp]
      .filter(Boolean)
      .map((o) => `, ${o}`);
    const plant = `plant: test
start: 2026-01-05T06:00:00Z
devices:
  plc: { type: backplane }
  cp: { type: cp521si, plc: plc, slot: 7${options.join('')} }
${peer ? `  peer: ${peer}\nlinks:\n  cable: { type: serial, ends: [cp, peer] }` : ''}`;
    super({ 'plant.yaml': plant, 'texts.awl': listing ?? '' }, [BACKPLANE]);
    this.runUntil('250ms');
  }

  /** What the module offers now, as four words in hex. */
  get reply(): string {
    const { words } = this.data('transfer.in', 'cp').at(-1);
    return words.map((word) => toHex([word >> 8, word])).join(' ');
  }

  /** Writes up to four words in hex to the PIQ, and returns the reply that the CPU sees two scans later. */
  job(hex: string) {
    const bytes = Buffer.from(fromHex(hex.replace(/ /g, '').padEnd(16, '0')));
    const words = [0, 2, 4, 6].map((address) => bytes.readUInt16BE(address));
    this.now('plc', { tell: { kind: 'words', words } }).runFor(SCAN_US + 1);
    const { reply } = this;
    this.runFor(SCAN_US - 1);
    return reply;
  }

  /** Each job followed by a blank one, so that equal jobs count. */
  jobs(...jobs: string[]) {
    for (const job of jobs) for (const hex of [job, '0000']) this.job(hex);
    return this;
  }

  rack(power: boolean, run = power) {
    return this.now('plc', { tell: { kind: 'rack', power, run } }).runFor(2 * SCAN_US);
  }

  powerCycle(off = '1s') {
    return this.rack(false)
      .runFor(durationUs(off) - 2 * SCAN_US)
      .rack(true)
      .runFor('230ms');
  }

  /** Hands a frame to the module block by block, and returns the reply to the last block. */
  send(text: string, request = `A001 ${toHex([text.length >> 8, text.length])}`) {
    let reply = this.job(request);
    for (let block = 1; reply.startsWith('5001') && (block - 1) * 6 < text.length; block++) {
      reply = this.job(toHex([0xb0, block, ...Buffer.from(text.slice(block * 6 - 6, block * 6), 'latin1')]));
    }
    return reply;
  }

  /** Fetches the oldest frame, with whatever header the driver gives it, and the terminating acknowledgement. */
  fetch() {
    const bytes: number[] = [];
    let reply = this.job('A080');
    while (reply.startsWith('60')) {
      bytes.push(...fromHex(reply).slice(2));
      reply = this.job(`C0${reply.slice(2, 4)}`);
    }
    this.job('0000');
    const length = Math.max(0, bytes.length - 6) + fromHex(reply)[5];
    return { text: String.fromCharCode(...bytes.slice(0, length)), end: reply };
  }

  peerSends(text: string, wait = '100ms') {
    return this.now('peer', { send: { text } }).runFor(wait);
  }

  /** The lines on a printer's paper. */
  get paper(): string[] {
    return this.data('printer.line', 'peer').map(({ text }) => text);
  }

  /** All that a probe has received. */
  get line(): string {
    const runs = this.data('serial.rx', 'peer');
    return Buffer.from(runs.map(({ hex }) => hex).join(''), 'hex').toString('latin1');
  }
}
