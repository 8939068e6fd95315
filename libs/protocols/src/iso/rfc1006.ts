import { fromHex, toHex } from '@plctwin/device-kit';
import { ProtocolViolation } from './ber';
import {
  connectFields,
  END_OF_MESSAGE,
  highFirst,
  joinTpdu,
  MAX_ISO_MESSAGE_BYTES,
  parameter,
  reassemble,
  segments,
  splitTpdu,
  type Tpdu,
  TPDU,
  TPDU_PARAMETER,
  type Transport,
  type TransportUser,
} from './transport';

const VERSION = 3;
const PACKET_HEADER_BYTES = 4;
const DATA_HEADER_BYTES = 3;
/** Each TCP connection carries one transport connection, so one reference does for all. */
const OWN_REFERENCE = 1;
/** TPDU sizes are powers of two, and are negotiated as the exponent. */
const SIZE = { least: 7, greatest: 13 } as const;
const EXPECTED = {
  listening: TPDU.connect,
  calling: TPDU.confirm,
  open: TPDU.data,
  closed: undefined,
} as const;

export interface Rfc1006State {
  readonly kind: 'rfc1006';
  phase: keyof typeof EXPECTED;
  /** Hex. Whom `call` asks for. */
  readonly calledSelector: string;
  size: number;
  /** Hex: bytes that are not yet a whole packet, and packets that are not yet a whole message. */
  stream: string;
  message: string;
}

export function rfc1006State(calledSelector = '0001'): Rfc1006State {
  return {
    kind: 'rfc1006',
    phase: 'listening',
    calledSelector,
    size: SIZE.greatest,
    stream: '',
    message: '',
  };
}

/** Transport class 0 in RFC 1006 packets. TCP makes it reliable, and closing the socket ends it. */
export class Rfc1006Transport implements Transport {
  constructor(
    private readonly state: Rfc1006State,
    private readonly user: TransportUser,
  ) {}

  call(): void {
    this.state.phase = 'calling';
    this.transmitConnect(TPDU.connect, 0, [0, 1], fromHex(this.state.calledSelector));
  }

  send(message: Uint8Array): void {
    for (const { data, last } of segments(message, 2 ** this.state.size - DATA_HEADER_BYTES)) {
      this.transmit(joinTpdu([TPDU.data, last ? END_OF_MESSAGE : 0], data));
    }
  }

  /** Takes the stream in pieces of any size. */
  receive(hex: string): void {
    const { state } = this;
    let stream = Buffer.from(state.stream + hex, 'hex');
    state.stream = '';
    while (state.phase !== 'closed' && stream.length > 0) {
      if (stream[0] !== VERSION) throw new ProtocolViolation('not an RFC 1006 packet');
      const length = stream.length < PACKET_HEADER_BYTES ? PACKET_HEADER_BYTES : stream.readUInt16BE(2);
      if (length > MAX_ISO_MESSAGE_BYTES) throw new ProtocolViolation('a packet is too long');
      if (stream.length < length) {
        state.stream = toHex(stream);
        return;
      }
      this.receiveTpdu(splitTpdu(stream.subarray(PACKET_HEADER_BYTES, length)));
      stream = stream.subarray(length);
    }
  }

  close(): void {
    this.state.phase = 'closed';
  }

  private receiveTpdu(tpdu: Tpdu): void {
    const { state, user } = this;
    if (tpdu.code === TPDU.disconnect || tpdu.code === TPDU.error)
      return user.lost('the partner disconnected');
    if (tpdu.code !== EXPECTED[state.phase]) throw new ProtocolViolation('a TPDU is out of sequence');
    if (tpdu.code === TPDU.data) return reassemble(state, tpdu, 2, user);
    const { reference, parameters } = connectFields(tpdu);
    const proposed = parameters.get(TPDU_PARAMETER.size)?.[0] ?? SIZE.greatest;
    state.size = Math.min(Math.max(proposed, SIZE.least), SIZE.greatest);
    state.phase = 'open';
    if (tpdu.code === TPDU.confirm) return user.connected();
    const [calling, called] = [TPDU_PARAMETER.callingSelector, TPDU_PARAMETER.calledSelector];
    this.transmitConnect(TPDU.confirm, reference, parameters.get(calling), parameters.get(called));
  }

  private transmitConnect(
    code: number,
    peer: number,
    calling?: Iterable<number>,
    called?: Iterable<number>,
  ): void {
    this.transmit(
      joinTpdu([
        ...[code, ...highFirst(peer), ...highFirst(OWN_REFERENCE), 0],
        ...parameter(TPDU_PARAMETER.size, [this.state.size]),
        ...parameter(TPDU_PARAMETER.callingSelector, calling),
        ...parameter(TPDU_PARAMETER.calledSelector, called),
      ]),
    );
  }

  private transmit(tpdu: Buffer): void {
    const header = Uint8Array.of(VERSION, 0, ...highFirst(PACKET_HEADER_BYTES + tpdu.length));
    this.user.transmit(Buffer.concat([header, tpdu]));
  }
}
