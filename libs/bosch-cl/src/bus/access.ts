import { type Field, FIELD_FAULTS } from '../memory/field';

/** A module's reads and writes in the memory of a ZS. They need no program there. */

/** The process coordination points (R500 manual, 7.3.10). */
export const PROCESS_POINT = {
  stop: 0,
  run: 1,
  ioState: 2,
  ioStateOrStop: 3,
  endOfProgram: 4,
  endOfProgramOrStop: 5,
  om1: 6,
  om1OrStop: 7,
} as const;

/** Field coordination markers 0 to FH serve once, and 10H to 1FH stay set (R500 manual, 7.3.10). */
export const FIELD_MARKERS = { firstByte: 16, single: 0x10, count: 0x20 } as const;

export interface Coordination {
  /** One of PROCESS_POINT. Points 2 to 7 wait for the end of the scan. Without one, the access is made on arrival. */
  readonly point?: number;
  /** The field coordination marker that must be set. */
  readonly marker?: number;
}

/** The manuals spell "no coordination" in several ways. */
const NO_POINT = [0x0f, 0x7f, 0xff];
const NO_MARKER = [0x7f, 0xff];

/** Reads parameter word 13 of BUEP19E and BUEP-E; undefined if it is invalid. */
export function coordinationOf(word: number): Coordination | undefined {
  const [point, marker] = [word >> 8, word & 0xff];
  if (point > PROCESS_POINT.om1OrStop && !NO_POINT.includes(point)) return undefined;
  if (marker >= FIELD_MARKERS.count && !NO_MARKER.includes(marker)) return undefined;
  if (NO_POINT.includes(point)) return NO_MARKER.includes(marker) ? {} : { marker };
  return NO_MARKER.includes(marker) ? { point } : { point, marker };
}

/** One run of bytes, which no scan interrupts. Bytes are in memory order. */
export type Transfer = {
  readonly field: Field;
  /** A sync flag: the transfer is refused while that bit is 1, and sets it (R500MAP manual, 5.1.2.1). */
  readonly guard?: Field & { readonly bit: number };
} & (
  | { readonly read: number }
  | { readonly write: readonly number[] }
  /** Masks of equal length: the bits of `set` become 1, and then those of `reset` become 0. */
  | { readonly set: readonly number[]; readonly reset: readonly number[] }
);

export function transferBytes(transfer: Transfer): number {
  return 'read' in transfer ? transfer.read : ('write' in transfer ? transfer.write : transfer.set).length;
}

/** Transfers that are all made between the same two scans. */
export interface BusAccess extends Coordination {
  readonly zs: number;
  readonly transfers: readonly Transfer[];
}

export const ACCESS_FAULTS = {
  ...FIELD_FAULTS,
  'no-station': 'the rack has no such ZS',
  'in-stop': 'the coordination point needs RUN',
  'in-run': 'the coordination point needs STOP',
  'marker-clear': 'the field coordination marker is not set',
  guarded: 'the sync flag is set',
  busy: 'too many accesses wait for the end of the scan',
} as const;
export type AccessFault = keyof typeof ACCESS_FAULTS;

/** `data` is what was read: nothing after a write or a fault. */
export interface TransferResult {
  readonly data: readonly number[];
  readonly fault?: AccessFault;
}
