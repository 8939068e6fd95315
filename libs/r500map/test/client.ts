import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { toHex } from '@plctwin/device-kit';
import {
  decodeMms,
  encodeMms,
  IsoConnection,
  isoState,
  rfc1006State,
  USUAL_ISO_ADDRESS,
} from '@plctwin/protocols';
import { TestTwin } from '@test/twin';
import { CLIENT_TERMS } from '../../../bench/mms-client';

export const vmd = (name) => ({ scope: 'vmd', name });
export const read = (...names) => ({
  service: 'read',
  access: { variables: names.map((name) => (name.scope ? name : vmd(name))) },
});
export const write = (name, data) => ({ service: 'write', access: { variables: [vmd(name)] }, data: [data] });
export const unsigned = (value) => ({ kind: 'unsigned', value });

export const plantText = (devices, links = {}) => JSON.stringify({ plant: 'test', devices, links }, null, 1);

/** A CL400 with no program, and a module `map` that has started. */
export function serverTwin(options = {}, devices = {}, links = {}) {
  const map = {
    type: 'r500map',
    plc: 'plc',
    module: 7,
    listen: 10102,
    objects: { Cases: { at: 'DM10.D4', type: 'unsigned16' } },
    ...options,
  };
  const plant = plantText({ plc: { type: 'cl400', dataModules: { 10: 512 } }, map, ...devices }, links);
  return new TestTwin({ 'plant.yaml': plant }).runUntil('250ms');
}

/** The packets of a recorded session, by who sent them. */
export function transcript(name) {
  const lines = readFileSync(join(__dirname, 'vectors', name), 'utf8').split(/\r?\n/);
  const from = (who) => lines.filter((line) => line.startsWith(who)).map((line) => line.slice(5));
  return { peer: from('peer'), twin: from('twin') };
}

/** What the module has put on a socket, packet by packet. */
export function sentOn(twin: TestTwin, socket: string) {
  return twin
    .data('mms.socket')
    .filter((order) => order.socket === socket && order.action === 'send')
    .map(({ hex }) => hex);
}

/** An outside client, played as the recorded inputs that its socket would make. */
export class Client {
  readonly heard: any[] = [];
  readonly layers: IsoConnection;
  /** What it has to send; `exchange` sends it. */
  outgoing = '';
  private seen = 0;
  private invokeId = 0;

  constructor(
    readonly twin: TestTwin,
    readonly id = 'a',
    { terms = {}, presentation = '00000001', listener = 'first' } = {},
  ) {
    const initiate = encodeMms({ kind: 'initiate-request', terms: { ...CLIENT_TERMS, ...terms } });
    this.layers = new IsoConnection(
      isoState('caller', rfc1006State(), { ...USUAL_ISO_ADDRESS, presentation }),
      {
        nowUs: () => 0,
        transmit: (packet) => (this.outgoing += toHex(packet)),
        connected: () => this.layers.send({ service: 'associate', hex: initiate }),
        indicate: ({ service, hex }) => this.heard.push(hex ? decodeMms(hex) : { kind: service }),
        failed: (reason) => this.heard.push({ kind: 'failed', reason }),
      },
    );
    twin.now('map', { socket: { id, accepted: `client-${id}`, listener } });
    this.layers.call();
    this.exchange('1ms');
    this.exchange('1ms');
  }

  get isClosed() {
    return this.twin
      .data('mms.socket')
      .some(({ socket, action }) => socket === this.id && action === 'close');
  }

  queue(pdu) {
    this.layers.send({ service: 'data', hex: typeof pdu === 'string' ? pdu : encodeMms(pdu) });
    return this;
  }

  queueRequest(request) {
    return this.queue({ kind: 'request', invokeId: ++this.invokeId, request });
  }

  /** Sends what is queued, in pieces of that many bytes, and returns what comes back in that time. */
  exchange(time = '25ms', pieceBytes = 16_384) {
    const before = this.heard.length;
    for (let at = 0; at < this.outgoing.length; at += 2 * pieceBytes) {
      this.twin.now('map', { socket: { id: this.id, hex: this.outgoing.slice(at, at + 2 * pieceBytes) } });
    }
    this.outgoing = '';
    const packets = sentOn(this.twin.runFor(time), this.id);
    for (const hex of packets.slice(this.seen)) this.layers.receive(hex);
    this.seen = packets.length;
    return this.heard.slice(before);
  }

  /** The response, or the PDU that came in its place. */
  ask(request) {
    const [answer] = this.queueRequest(request).exchange();
    return answer?.response ?? answer;
  }
}
