import iconv from 'iconv-lite';

/** The constants of STEP 5 under their English names. KB and BN are one byte, and KG is two words. */
export const WORD_FORMATS = ['KF', 'KH', 'KM', 'KY', 'KS', 'KT', 'KC'] as const;
export type WordFormat = (typeof WORD_FORMATS)[number];
export type ConstantFormat = WordFormat | 'KB' | 'BN';

/** A programmer running under DOS stores characters as it shows them. */
const CODE_PAGE = 'cp850';

interface Notation {
  readonly pattern: RegExp;
  readonly form: string;
  /** Undefined if the value is out of range. */
  read(parts: string[]): number | undefined;
  write(word: number): string;
}

const within = (text: string, least: number, most: number): number | undefined => {
  const value = Number(text.replace(/\s/g, ''));
  return value >= least && value <= most ? value : undefined;
};

function whole(least: number, most: number, mask: number): Notation {
  return {
    pattern: /^([+-]?\s*\d+)/,
    form: `a number from ${least} to ${most}`,
    read: ([text]) =>
      within(text, least, most) === undefined ? undefined : Number(text.replace(/\s/g, '')) & mask,
    write: (word) => (least === 0 ? String(word) : word > most ? String(word - mask - 1) : `+${word}`),
  };
}

const NOTATIONS: Readonly<Record<ConstantFormat, Notation>> = {
  KF: whole(-32768, 32767, 0xffff),
  BN: whole(-128, 127, 0xff),
  KB: whole(0, 255, 0xff),
  KH: {
    pattern: /^([0-9A-F]{1,4})/i,
    form: 'up to four hex digits',
    read: ([digits]) => parseInt(digits, 16),
    write: hexWord,
  },
  KM: {
    pattern: /^((?:[01]\s*){15}[01])/,
    form: '16 binary digits',
    read: ([digits]) => parseInt(digits.replace(/\s/g, ''), 2),
    write: (word) => word.toString(2).padStart(16, '0').replace(/^.{8}/, '$& '),
  },
  KY: {
    pattern: /^(\d+)\s*,\s*(\d+)/,
    form: 'two numbers from 0 to 255, as in 3,10',
    read: ([high, low]) => (Math.max(+high, +low) <= 255 ? 256 * +high + +low : undefined),
    write: (word) => `${word >> 8},${word & 0xff}`,
  },
  KS: {
    pattern: /^(?:'(.{1,2})'|([^\s;]{1,2}))/,
    form: "two characters, as in 'AB'",
    read: ([quoted, bare]) => textWords(quoted ?? bare)?.[0],
    write: (word) => `'${wordsText([word])}'`,
  },
  KT: {
    pattern: /^(\d+)\s*\.\s*(\d+)/,
    form: 'a time from 0.0 to 999.3',
    read: ([count, base]) => (+count <= 999 && +base <= 3 ? (+base << 12) | toBcd(+count) : undefined),
    write: (word) => `${hexWord(word).slice(1)}.${word >> 12}`,
  },
  KC: {
    pattern: /^(\d+)/,
    form: 'a count from 0 to 999',
    read: ([count]) => (+count <= 999 ? toBcd(+count) : undefined),
    write: (word) => hexWord(word).slice(1),
  },
};

export function isConstantFormat(name: string): name is ConstantFormat {
  return Object.hasOwn(NOTATIONS, name);
}

/** The constant at the start of `text` and what follows it, or what is wrong. */
export function readConstant(format: ConstantFormat, text: string): { word: number; rest: string } | string {
  const { pattern, read, form } = NOTATIONS[format];
  const match = pattern.exec(text);
  const word = match ? read(match.slice(1)) : undefined;
  const rest = text.slice(match?.[0].length);
  return word === undefined || /^[\w.,]/.test(rest) ? `${format} takes ${form}` : { word, rest };
}

/** Undefined where the word is not a constant of that format, such as a time with a digit above 9. */
export function writeConstant(format: ConstantFormat, word: number): string | undefined {
  const text = NOTATIONS[format].write(word);
  const again = readConstant(format, text);
  return typeof again !== 'string' && again.word === word && isPlainText(text) ? text : undefined;
}

/** A constant in a scenario, such as `KT 50.1`. */
export function constantValue(text: string): number | undefined {
  const name = text.trim().slice(0, 2).toUpperCase().replace('KZ', 'KC');
  const constant = isConstantFormat(name) ? readConstant(name, text.trim().slice(2).trim()) : '';
  return typeof constant === 'string' || constant.rest !== '' ? undefined : constant.word;
}

/** Two characters to a word, filled up with a space. Undefined if the programmer has no such character. */
export function textWords(text: string): number[] | undefined {
  const even = text.length % 2 === 0 ? text : `${text} `;
  const bytes = iconv.encode(even, CODE_PAGE);
  if (iconv.decode(bytes, CODE_PAGE) !== even) return undefined;
  return Array.from({ length: bytes.length / 2 }, (_, index) => bytes.readUInt16BE(2 * index));
}

export function wordsText(words: readonly number[]): string {
  return dosText(Uint8Array.from(words.flatMap((word) => [word >> 8, word & 0xff])));
}

export function dosText(bytes: Uint8Array): string {
  return iconv.decode(Buffer.from(bytes), CODE_PAGE);
}

export function isPlainText(text: string): boolean {
  return !/\p{Cc}/u.test(text);
}

/** KG: an exponent of two in the first byte, and a mantissa between -1 and 1 in the other three. */
export function floatWords(value: number): number[] | undefined {
  if (value === 0) return [0x8000, 0];
  let exponent = Math.floor(Math.log2(Math.abs(value))) + 1;
  if (Math.abs(Math.round(value * 2 ** (23 - exponent))) === 2 ** 23) exponent++;
  if (!(Math.abs(exponent) <= 127)) return undefined;
  const mantissa = Math.round(value * 2 ** (23 - exponent));
  return [((exponent & 0xff) << 8) | ((mantissa >> 16) & 0xff), mantissa & 0xffff];
}

export function hexWord(word: number): string {
  return word.toString(16).toUpperCase().padStart(4, '0');
}

export function signed(word: number): number {
  return (word << 16) >> 16;
}

export function toBcd(value: number): number {
  let bcd = 0;
  for (let shift = 0, rest = value; rest > 0; shift += 4, rest = Math.floor(rest / 10))
    bcd |= (rest % 10) << shift;
  return bcd;
}

/** A digit above 9 counts with its own value. */
export function fromBcd(bcd: number): number {
  return (bcd & 15) + 10 * ((bcd >> 4) & 15) + 100 * ((bcd >> 8) & 15) + 1000 * ((bcd >> 12) & 15);
}
