import { toHex } from '@plctwin/device-kit';
import { ProtocolViolation } from './ber';

/** What classes 0 and 4 of the transport protocol, ISO 8073, have in common. */

export const TPDU = {
  connect: 0xe0,
  confirm: 0xd0,
  disconnect: 0x80,
  data: 0xf0,
  acknowledge: 0x60,
  error: 0x70,
} as const;
export const TPDU_PARAMETER = {
  size: 0xc0,
  callingSelector: 0xc1,
  calledSelector: 0xc2,
  checksum: 0xc3,
  options: 0xc6,
} as const;
export const END_OF_MESSAGE = 0x80;
/** The fixed part of a connect or confirm TPDU, with its length octet. */
const CONNECT_HEADER_BYTES = 7;

/** Twice the longest MMS PDU, so that one which is merely too long reaches MMS and gets its Reject. */
export const MAX_ISO_MESSAGE_BYTES = 16_384;

export interface Transport {
  call(): void;
  send(message: Uint8Array): void;
  /** Throws a ProtocolViolation. */
  receive(hex: string): void;
  /** Takes no more from the peer. `tellPeer` is false once the peer has ended it. */
  close(tellPeer: boolean): void;
  wake?(): void;
}

export interface TransportUser {
  nowUs(): number;
  transmit(bytes: Uint8Array): void;
  connected(): void;
  deliver(message: Buffer): void;
  lost(reason: string): void;
}

export interface Tpdu {
  readonly code: number;
  /** With its length octet. */
  readonly header: Buffer;
  readonly data: Buffer;
}

export function splitTpdu(bytes: Buffer): Tpdu {
  const headerBytes = bytes[0] + 1;
  if (!(headerBytes >= 3 && headerBytes <= bytes.length))
    throw new ProtocolViolation('a TPDU header has a wrong length');
  return { code: bytes[1] & 0xf0, header: bytes.subarray(0, headerBytes), data: bytes.subarray(headerBytes) };
}

export function joinTpdu(header: readonly number[], data: Uint8Array = new Uint8Array()): Buffer {
  return Buffer.concat([Uint8Array.of(header.length, ...header), data]);
}

/** The sender's reference and the parameters of a connect or confirm TPDU. */
export function connectFields({ header }: Tpdu): { reference: number; parameters: Map<number, Buffer> } {
  if (header.length < CONNECT_HEADER_BYTES) throw new ProtocolViolation('a connect TPDU is too short');
  const parameters = new Map<number, Buffer>();
  for (let at = CONNECT_HEADER_BYTES; at < header.length; at += 2 + header[at + 1]) {
    const end = at + 2 + header[at + 1];
    if (!(end <= header.length)) throw new ProtocolViolation('a TPDU parameter is cut short');
    parameters.set(header[at], header.subarray(at + 2, end));
  }
  return { reference: header.readUInt16BE(4), parameters };
}

export function parameter(code: number, value?: Iterable<number>): number[] {
  const bytes = [...(value ?? [])].slice(0, 32);
  return bytes.length > 0 ? [code, bytes.length, ...bytes] : [];
}

export function highFirst(word: number): number[] {
  return [word >> 8, word & 0xff];
}

export function segments(message: Uint8Array, room: number): { data: Uint8Array; last: boolean }[] {
  return Array.from({ length: Math.ceil(message.length / room) }, (_, n) => ({
    data: message.subarray(n * room, (n + 1) * room),
    last: (n + 1) * room >= message.length,
  }));
}

/** Adds a data TPDU to the hex in `state.message`, and hands over the message that it completes. */
export function reassemble(
  state: { message: string },
  { header, data }: Tpdu,
  flagAt: number,
  user: TransportUser,
): void {
  if (state.message.length / 2 + data.length > MAX_ISO_MESSAGE_BYTES)
    throw new ProtocolViolation('a message is too long');
  if ((header[flagAt] & END_OF_MESSAGE) === 0) {
    state.message += toHex(data);
    return;
  }
  const message = Buffer.concat([Buffer.from(state.message, 'hex'), data]);
  state.message = '';
  user.deliver(message);
}
