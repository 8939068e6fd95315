import type { DataModuleLengths } from '../memory/field';

export const CL_MODELS = ['cl400', 'cl500'] as const;
export type ClModel = (typeof CL_MODELS)[number];

/** R500 manual, 2.4. */
export const MAX_MODULES_PER_PLC = 5;
export const MAX_ZS = 4;
export const LAST_SYSTEM_TABLE_LINE = 15;
/** COM-E manual, 7.2.2. */
export const SK500_BLOCK = 0xff;
const ZS400_BLOCK = 0xf0;
const BLOCKS_PER_ZS500 = 8;

/** A central processing unit. */
export interface Station {
  /** The device. */
  readonly name: string;
  /** 0 to 3; a CL400 has only 0. */
  readonly zs: number;
  /** Its module number in the system table. */
  readonly line: number;
  readonly block: number;
  readonly dataModules: DataModuleLengths;
}

export interface RunningStation extends Station {
  readonly run: boolean;
}

/** An interface module, as the rack knows it. */
export interface Card {
  /** R500, COM-E or R500MAP. The function modules differ a little between them. */
  readonly kind: string;
  /** Its module number in the system table. */
  readonly line: number;
  readonly block: number;
  /** How many block addresses it occupies from there. */
  readonly blocks: number;
  /** For each channel number that a job may name, whether a protocol is loaded there. */
  readonly channels: readonly boolean[];
  /** R5CON's status for a job in the queue. The other of 1 and 2 means that it is being processed. */
  readonly queuedStatus: 1 | 2;
}

export interface NamedCard extends Card {
  /** The device. */
  readonly name: string;
}

/** What the coordinator tells every module, after power-on and whenever a ZS changes its mode. */
export interface SystemTable {
  readonly systemStop: boolean;
  /** By rising ZS number. */
  readonly stations: readonly RunningStation[];
  readonly cards: readonly NamedCard[];
}

/** The ZS400 is module 0 at F0H; ZS n of a CL500 is module n + 1 at 8n (R500 manual, 7.3.7 and 9.11.1). */
export function placeOfZs(model: ClModel, zs: number): Pick<Station, 'line' | 'block'> {
  return model === 'cl400' ? { line: 0, block: ZS400_BLOCK } : { line: zs + 1, block: zs * BLOCKS_PER_ZS500 };
}
