import { hexNumber } from '@plctwin/device-kit';
import { ASCII } from '../codes';
import type { Block7 } from '../driver';
import { MAX_FRAME_BYTES } from '../mailbox/receive-mailbox';
import type { Fields } from '../submodule/fields';
import { wordAt } from '../transfer-memory';

/** Parameter block 7 of the ASCII and terminal drivers (CP 521 SI manual, tables 6-5, 6-6, 6-10 and 6-11). */
export interface AsciiSettings {
  /** In steps of 10 ms. */
  readonly characterDelay: number;
  /** Of a received frame; 0 is none. */
  readonly length: number;
  /** 00H is none. */
  readonly endCharacters: readonly number[];
}

const DEFAULT_DELAY = 1;
const DEFAULT_LENGTH = 64;

const isAscii = (code: number): boolean => code <= 0x7f;
const delayFrom = (fields: Fields): number =>
  fields.decimal('character delay', { min: 1, max: 0xffff }, DEFAULT_DELAY);
const delayLine = ({ characterDelay }: AsciiSettings): string => `DELAY TIME: ${characterDelay} * 10ms`;

export const TRANSPARENT_BLOCK_7: Block7<AsciiSettings> = {
  key: 'transparent',
  defaults: { characterDelay: DEFAULT_DELAY, length: DEFAULT_LENGTH, endCharacters: [] },
  fromJob(job) {
    const [characterDelay, length] = [wordAt(job, 2), wordAt(job, 4)];
    const isLegal = characterDelay > 0 && length > 0 && length <= MAX_FRAME_BYTES;
    return isLegal ? { characterDelay, length, endCharacters: [] } : undefined;
  },
  fromSubmodule: (fields) => ({
    characterDelay: delayFrom(fields),
    length: fields.decimal('frame length', { min: 1, max: MAX_FRAME_BYTES }, DEFAULT_LENGTH),
    endCharacters: [],
  }),
  listing: (settings) => [
    'ACTUAL PARAMETERS FOR MODE 1',
    delayLine(settings),
    `TEL LENGTH: ${settings.length} bytes`,
  ],
};

/** Shared by the two interpretive modes and the terminal driver, which alone heeds the length. */
export const INTERPRETIVE_BLOCK_7: Block7<AsciiSettings> = {
  key: 'interpretive',
  defaults: { characterDelay: DEFAULT_DELAY, length: DEFAULT_LENGTH, endCharacters: [0, ASCII.cr] },
  fromJob(job) {
    const [characterDelay, length, endCharacters] = [wordAt(job, 2), wordAt(job, 4), job.slice(6)];
    if (characterDelay === 0 || !endCharacters.every(isAscii)) return undefined;
    return { characterDelay, length: length <= MAX_FRAME_BYTES ? length : 0, endCharacters };
  },
  fromSubmodule(fields) {
    const characterDelay = delayFrom(fields);
    // The length may be left out (note to table 6-6).
    const length =
      fields.remaining > 2
        ? fields.decimal('frame length', { min: 0, max: MAX_FRAME_BYTES }, DEFAULT_LENGTH)
        : DEFAULT_LENGTH;
    const first = fields.character('first end-of-text character', isAscii, 0);
    const second = fields.character('second end-of-text character', isAscii, first === 0 ? ASCII.cr : 0);
    return { characterDelay, length, endCharacters: [first, second] };
  },
  listing: (settings) => [
    'ACTUAL PARAMETERS FOR MODE 2/6',
    delayLine(settings),
    `TEL END: ${[...inUse(settings.endCharacters), 0, 0]
      .slice(0, 2)
      .map((code) => hexNumber(code))
      .join(' ')}`,
  ],
};

export function inUse(endCharacters: readonly number[]): number[] {
  return endCharacters.filter((code) => code !== 0);
}
