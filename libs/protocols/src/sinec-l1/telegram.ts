import { crc16modbus } from 'crc';

/**
 * The manual gives no wire format for SINEC L1. This one is the twin's own, and does not talk to real hardware:
 *
 *   kind  slave  peer  number  data...  crc:2        low byte first; silence ends a telegram
 */

export const L1_MASTER = 0;
export const L1_LAST_SLAVE = 30;
export const L1_BROADCAST = 31;
export const L1_MAX_BYTES = 64;

const HEADER_BYTES = 4;
const CRC_BYTES = 2;
export const MAX_TELEGRAM_BYTES = HEADER_BYTES + L1_MAX_BYTES + CRC_BYTES;

const KINDS = {
  /** The master's calls. `poll` asks for a message, and `carried` or `undeliverable` says what became of it. */
  poll: 0x41,
  deliver: 0x42,
  broadcast: 0x43,
  carried: 0x44,
  undeliverable: 0x45,
  /** A slave's answers. */
  acknowledge: 0x61,
  offer: 0x62,
  busy: 0x63,
} as const;
/** Added to the kind of a message that was on the bus before. */
const REPEATED = 0x80;

type Kind = keyof typeof KINDS;
const KIND_OF = new Map<number, Kind>(Object.entries(KINDS).map(([kind, code]) => [code, kind as Kind]));

export interface L1Telegram {
  readonly kind: Kind;
  /** The slave that is called, or that answers. */
  readonly slave: number;
  /** The destination of an offer; the source of a delivery or a broadcast. */
  readonly peer?: number;
  /** With `repeated`, this tells a message that comes again from the next one. */
  readonly number?: number;
  readonly repeated?: boolean;
  readonly data?: readonly number[];
}

export function encodeL1(telegram: L1Telegram): number[] {
  const { kind, slave, peer = 0, number = 0, repeated, data = [] } = telegram;
  const bytes = [KINDS[kind] | (repeated ? REPEATED : 0), slave, peer, number, ...data];
  const crc = crc16modbus(Buffer.from(bytes));
  return [...bytes, crc & 0xff, crc >> 8];
}

export function decodeL1(bytes: readonly number[]): Required<L1Telegram> | undefined {
  const [code, slave, peer, number] = bytes;
  const kind = KIND_OF.get(code & ~REPEATED);
  if (!kind || bytes.length < HEADER_BYTES + CRC_BYTES || bytes.length > MAX_TELEGRAM_BYTES) return undefined;
  if (crc16modbus(Buffer.from(bytes)) !== 0) return undefined;
  return {
    kind,
    slave,
    peer,
    number,
    repeated: code >= REPEATED,
    data: bytes.slice(HEADER_BYTES, -CRC_BYTES),
  };
}

export function l1StationName(station: number): string {
  if (station === L1_MASTER) return 'the master';
  return station === L1_BROADCAST ? 'all' : `slave ${station}`;
}
