import { newMemory } from '@plctwin/plc';
import { type Block, HEADER_WORDS } from '../mc5/block';
import { type Area, type Operand, OPERAND_KINDS } from '../mc5/operands';

/**
 * All of a CPU's memory is one array of bytes, so that one comparison tells whether a scan changed anything.
 * Words lie with their high byte first. These are the places of its parts.
 */
export const AT = {
  systemData: 0x000,
  timers: 0x200,
  counters: 0x300,
  flags: 0x400,
  pii: 0x500,
  /** The 128 peripheral outputs that have no image follow the PIQ. */
  piq: 0x580,
  /** What the 256 peripheral inputs show; each scan copies the first half into the PII. */
  terminals: 0x680,
  interruptsDisabled: 0x780,
  /** A word: where the next DB will start. */
  dataEnd: 0x782,
  /** A word for each DB: where its DW 0 is, or 0. */
  addressList: 0x800,
  /** Each DB follows its header, as in the real CPU. */
  dataBlocks: 0xa00,
} as const;

export const IMAGE_BYTES = 128;
export const MAX_DATA_BYTES = 32 * 1024;
/** The room for `G DB`: the whole user memory of a CPU 103. */
const GENERATED_BYTES = 20 * 1024;
const GENERATE_DB = 0x7805;

/** The bits of a timer's or counter's word that hold its value (S5-115U manual, 8.2.3). */
export const COUNT_MASK = 0x3ff;

export const AREA_AT: Readonly<Record<Exclude<Area, 'D'>, number>> = {
  RS: AT.systemData,
  T: AT.timers,
  C: AT.counters,
  F: AT.flags,
  I: AT.pii,
  Q: AT.piq,
  PQ: AT.piq,
  P: AT.terminals,
};

export function wordAt(memory: Uint8Array, at: number): number {
  return (memory[at] << 8) | memory[at + 1];
}

export function putWord(memory: Uint8Array, at: number, word: number): void {
  memory[at] = word >> 8;
  memory[at + 1] = word;
}

export function canGenerateDataBlocks(blocks: readonly Block[]): boolean {
  return blocks.some(({ type, words }) => type !== 'DB' && words.includes(GENERATE_DB));
}

/** Memory as it is when the program has just been loaded. */
export function loadedMemory(blocks: readonly Block[]): Uint8Array {
  const dataBlocks = blocks.filter(({ type }) => type === 'DB');
  const dataBytes = dataBlocks.reduce((sum, { words }) => sum + 2 * (HEADER_WORDS + words.length), 0);
  const memory = newMemory(AT.dataBlocks + dataBytes + (canGenerateDataBlocks(blocks) ? GENERATED_BYTES : 0));
  putWord(memory, AT.dataEnd, AT.dataBlocks);
  for (const { number, words } of dataBlocks) {
    const start = createDataBlock(memory, number, words.length);
    words.forEach((word, index) => putWord(memory, start + 2 * index, word));
  }
  return memory;
}

/** Where the new block's DW 0 is, or 0 if there is no room. */
export function createDataBlock(memory: Uint8Array, number: number, words: number): number {
  const header = wordAt(memory, AT.dataEnd);
  const start = header + 2 * HEADER_WORDS;
  if (start + 2 * words > memory.length) return 0;
  memory.fill(0, header, start + 2 * words).set([0x70, 0x70, 0x01, number], header);
  putWord(memory, start - 2, HEADER_WORDS + words);
  putWord(memory, AT.addressList + 2 * number, start);
  putWord(memory, AT.dataEnd, start + 2 * words);
  return start;
}

export function dataBlockStart(memory: Uint8Array, number: number): number {
  return wordAt(memory, AT.addressList + 2 * number);
}

/** A program can overwrite a header, so the length is kept within the memory. */
export function dataBlockWords(memory: Uint8Array, start: number): number {
  return start === 0 ? 0 : Math.min(wordAt(memory, start - 2) - HEADER_WORDS, (memory.length - start) >> 1);
}

export function dataBlockNumber(memory: Uint8Array, start: number): number {
  return memory[start - 7];
}

/** The operand's first byte, or undefined for a data word that does not exist. */
export function placeInMemory(memory: Uint8Array, { kind, index, db = 0 }: Operand): number | undefined {
  const { area, stride, offset } = OPERAND_KINDS[kind];
  if (area !== 'D') return AREA_AT[area] + stride * index;
  const start = dataBlockStart(memory, db);
  return index < dataBlockWords(memory, start) ? start + stride * index + offset : undefined;
}

/** A timer or counter reads as its count. */
export function readAt(memory: Uint8Array, at: number, { kind, bit }: Operand): number {
  const whole = OPERAND_KINDS[kind].bits === 16 ? wordAt(memory, at) : memory[at];
  return bit === undefined ? (kind === 'T' || kind === 'C' ? whole & COUNT_MASK : whole) : (whole >> bit) & 1;
}

export function writeAt(memory: Uint8Array, at: number, { kind, bit }: Operand, value: number): void {
  const isWord = OPERAND_KINDS[kind].bits === 16;
  const mask = bit === undefined ? (kind === 'T' || kind === 'C' ? COUNT_MASK : 0xffff) : 1 << bit;
  const whole = ((isWord ? wordAt(memory, at) : memory[at]) & ~mask) | ((value << (bit ?? 0)) & mask);
  if (isWord) putWord(memory, at, whole);
  else memory[at] = whole;
}
