import { type Area, AREA_BYTES, type DataModuleLengths, type Field, LAST_DATA_MODULE } from './field';

/** All that a scan can change lies in one array of bytes, so that one comparison tells whether the CPU may sleep. */

export const TIMERS = 128;
export const COUNTERS = 128;
export const TIMER_BYTES = 20;
export const COUNTER_BYTES = 4;

export const FIXED_AREAS = ['I', 'O', 'M', 'SM', 'DB', 'DF'] as const;

let freeAddress = 0;
const reserve = (bytes: number): number => (freeAddress += bytes) - bytes;

export const ADDRESS = {
  I: reserve(AREA_BYTES.I),
  O: reserve(AREA_BYTES.O),
  M: reserve(AREA_BYTES.M),
  SM: reserve(AREA_BYTES.SM),
  DB: reserve(AREA_BYTES.DB),
  DF: reserve(AREA_BYTES.DF),
  /** A to D, a word each. */
  registers: reserve(8),
  rlo: reserve(4),
  /** The last result, from which the flags follow: see compiler/flags.ts. */
  unsignedResult: reserve(4),
  signedResult: reserve(4),
  firstTimerDue: reserve(8),
  timers: reserve(TIMERS * TIMER_BYTES),
  counters: reserve(COUNTERS * COUNTER_BYTES),
  dataModules: reserve(0),
} as const;

/** A register reaches the active data module from 0800H (COM-E manual, 11.1). */
const ACTIVE_DM_POINTER = 0x0800;
/** No manual gives the other areas' addresses. The twin's own start here, so that a guess stops the CPU. */
const FIXED_AREAS_POINTER = 0x8000;

export function pointerTo(area: Area, offset: number): number {
  return offset + (area === 'DM' ? ACTIVE_DM_POINTER : FIXED_AREAS_POINTER + ADDRESS[area]);
}

/** The address that a pointer stands for, given the active data module, or -1. */
export function dereference(pointer: number, bytes: number, base: number, length: number): number {
  if ((pointer & (bytes - 1)) !== 0) return -1;
  const offset = pointer - ACTIVE_DM_POINTER;
  if (offset >= 0 && offset + bytes <= length) return base + offset;
  const address = pointer - FIXED_AREAS_POINTER;
  return address >= 0 && address < ADDRESS.registers ? address : -1;
}

/** Where a ZS's data modules lie. */
export class Layout {
  /** By number. A module that does not exist has the length 0. */
  readonly bases = new Int32Array(LAST_DATA_MODULE + 1);
  readonly lengths = new Int32Array(LAST_DATA_MODULE + 1);
  readonly totalBytes: number;

  constructor(readonly dataModules: DataModuleLengths) {
    let address = ADDRESS.dataModules;
    for (const [number, length] of Object.entries(dataModules)) {
      this.bases[Number(number)] = address;
      this.lengths[Number(number)] = length;
      address += length + (length % 2);
    }
    this.totalBytes = address;
  }

  addressOf({ area, index, offset }: Field): number {
    return offset + (area === 'DM' ? this.bases[index] : ADDRESS[area]);
  }

  fieldAt(address: number): Field {
    if (address >= ADDRESS.dataModules) {
      const index = this.bases.findLastIndex((base) => base > 0 && base <= address);
      return { area: 'DM', index, offset: address - this.bases[index] };
    }
    const area = FIXED_AREAS.findLast((candidate) => ADDRESS[candidate] <= address) ?? 'I';
    return { area, index: 0, offset: address - ADDRESS[area] };
  }
}
