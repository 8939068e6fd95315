import { ProtocolViolation } from './ber';

/** RFC 1006 packets, and the class 0 transport protocol of ISO 8073 inside them. */

const TPKT_VERSION = 3;
const TPKT_HEADER_BYTES = 4;
const CODE = { connect: 0xe0, confirm: 0xd0, disconnect: 0x80, data: 0xf0, error: 0x70 } as const;
const PARAMETER = { size: 0xc0, callingSelector: 0xc1, calledSelector: 0xc2 } as const;
const DATA_HEADER_BYTES = 3;
const END_OF_MESSAGE = 0x80;
/** The fixed part of a connect or confirm TPDU, with its length octet. */
const CONNECT_HEADER_BYTES = 7;
/** Each TCP connection carries one transport connection, so one reference does for all. */
const OWN_REFERENCE = 1;

/** TPDU sizes are powers of two, and are negotiated as the exponent. */
export const TPDU_SIZE = { least: 7, greatest: 13 } as const;

export interface ConnectTpdu {
  readonly kind: 'connect' | 'confirm';
  readonly reference: number;
  readonly size: number;
  readonly callingSelector?: Uint8Array;
  readonly calledSelector?: Uint8Array;
}

export type Tpdu =
  | ConnectTpdu
  | { readonly kind: 'data'; readonly last: boolean; readonly bytes: Buffer }
  | { readonly kind: 'disconnect' };

/** The first TPDU of a byte stream and what follows it; undefined until all of it is there. */
export function takeTpdu(stream: Buffer): { tpdu: Tpdu; rest: Buffer } | undefined {
  if (stream.length > 0 && stream[0] !== TPKT_VERSION) throw new ProtocolViolation('not an RFC 1006 packet');
  if (stream.length < TPKT_HEADER_BYTES) return undefined;
  const length = stream.readUInt16BE(2);
  if (length < TPKT_HEADER_BYTES + DATA_HEADER_BYTES) throw new ProtocolViolation('a packet is too short');
  if (stream.length < length) return undefined;
  return { tpdu: decodeTpdu(stream.subarray(TPKT_HEADER_BYTES, length)), rest: stream.subarray(length) };
}

function decodeTpdu(bytes: Buffer): Tpdu {
  const headerBytes = bytes[0] + 1;
  if (headerBytes < DATA_HEADER_BYTES || headerBytes > bytes.length) {
    throw new ProtocolViolation('a TPDU header has a wrong length');
  }
  switch (bytes[1] & 0xf0) {
    case CODE.data:
      return { kind: 'data', last: (bytes[2] & END_OF_MESSAGE) !== 0, bytes: bytes.subarray(headerBytes) };
    case CODE.connect:
      return decodeConnect('connect', bytes.subarray(0, headerBytes));
    case CODE.confirm:
      return decodeConnect('confirm', bytes.subarray(0, headerBytes));
    case CODE.disconnect:
    case CODE.error:
      return { kind: 'disconnect' };
    default:
      throw new ProtocolViolation('a TPDU is not of class 0');
  }
}

function decodeConnect(kind: ConnectTpdu['kind'], header: Buffer): ConnectTpdu {
  if (header.length < CONNECT_HEADER_BYTES) throw new ProtocolViolation('a connect TPDU is too short');
  const parameters = new Map<number, Buffer>();
  for (let at = CONNECT_HEADER_BYTES; at < header.length; at += 2 + header[at + 1]) {
    const end = at + 2 + header[at + 1];
    if (!(end <= header.length)) throw new ProtocolViolation('a TPDU parameter is cut short');
    parameters.set(header[at], header.subarray(at + 2, end));
  }
  const proposed = parameters.get(PARAMETER.size)?.[0] ?? TPDU_SIZE.greatest;
  return {
    kind,
    reference: header.readUInt16BE(4),
    size: Math.min(Math.max(proposed, TPDU_SIZE.least), TPDU_SIZE.greatest),
    callingSelector: parameters.get(PARAMETER.callingSelector)?.subarray(0, 32),
    calledSelector: parameters.get(PARAMETER.calledSelector)?.subarray(0, 32),
  };
}

/** `reference` is the peer's: 0 in a connect, and in a confirm the one that the connect brought. */
export function connectPacket({ kind, reference, size, callingSelector, calledSelector }: ConnectTpdu): Buffer {
  const selector = (code: number, bytes?: Uint8Array): number[] => (bytes ? [code, bytes.length, ...bytes] : []);
  const header = [
    ...[CODE[kind], reference >> 8, reference & 0xff, 0, OWN_REFERENCE, 0],
    ...[PARAMETER.size, 1, size],
    ...selector(PARAMETER.callingSelector, callingSelector),
    ...selector(PARAMETER.calledSelector, calledSelector),
  ];
  return packet(header, new Uint8Array());
}

/** One message, in as many packets as the TPDU size needs. */
export function dataPackets(message: Uint8Array, size: number): Buffer[] {
  const room = 2 ** size - DATA_HEADER_BYTES;
  const packets: Buffer[] = [];
  for (let at = 0; at < message.length; at += room) {
    const flag = at + room >= message.length ? END_OF_MESSAGE : 0;
    packets.push(packet([CODE.data, flag], message.subarray(at, at + room)));
  }
  return packets;
}

function packet(header: readonly number[], data: Uint8Array): Buffer {
  const length = TPKT_HEADER_BYTES + 1 + header.length + data.length;
  return Buffer.concat([Uint8Array.of(TPKT_VERSION, 0, length >> 8, length, header.length, ...header), data]);
}
