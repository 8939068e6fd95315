/** The data formats of place holders for variables (CP 521 SI manual, 5.5.4). */
export interface VariableFormat {
  /** How many of the job's three words it takes. */
  readonly words: 1 | 2;
  print(word: number, nextWord: number): string;
}

const MAX_WIDTH = 9;
const MAX_DECIMALS = { KF: 5, KG: 6 } as const;
/** The digits of a 24-bit mantissa that the module prints. */
const SIGNIFICANT_DIGITS = 7;

const signed = (value: number, bits: number): number => (value << (32 - bits)) >> (32 - bits);
const hex = (value: number): string => value.toString(16).toUpperCase();
const byte = (value: number): string => String(value & 0xff).padStart(3);
const character = (code: number): string => String.fromCharCode(Math.max(code, 0x20));

/** Table 5-12. Leading zeros are printed as blanks. */
const WORD_FORMATS: Readonly<Record<string, (word: number) => string>> = {
  KM: (word) => word.toString(2).padStart(16, '0'),
  KH: (word) => hex(word).padStart(4),
  KS: (word) => character(word >> 8) + character(word & 0xff),
  KT: timerSeconds,
  KC: (word) => hex(word & 0xfff).padStart(3),
  KB: byte,
  KY: (word) => `${byte(word >> 8)},${byte(word)}`,
  KF: (word) => String(signed(word, 16)).padStart(6),
};

/** The format that a place holder names, in upper case and without blanks; undefined if there is none such. */
export function variableFormat(name: string): VariableFormat | undefined {
  if (Object.hasOwn(WORD_FORMATS, name)) return { words: 1, print: WORD_FORMATS[name] };
  if (/^KG[.,]?$/.test(name)) {
    return {
      words: 2,
      print: (high, low) => scientific(floatingPoint(high, low)).replace('.', name[2] ?? ','),
    };
  }
  const match = /^(K[FG])(\d)([.,])(\d)$/.exec(name);
  if (!match) return undefined;
  const [kind, width, point, decimals] = [
    match[1] as 'KF' | 'KG',
    Number(match[2]),
    match[3],
    Number(match[4]),
  ];
  // Tables 5-15 and 5-17.
  if (decimals > MAX_DECIMALS[kind] || width < (decimals === 0 ? 1 : decimals + 2) || width > MAX_WIDTH) {
    return undefined;
  }
  const fit = (...spellings: string[]): string =>
    (spellings.find(({ length }) => length <= width) ?? '?'.repeat(width))
      .replace('.', point)
      .padStart(width);
  if (kind === 'KF')
    return { words: 1, print: (word) => fit((signed(word, 16) / 10 ** decimals).toFixed(decimals)) };
  // In table 5-18, KG3.1 prints 31.4 as 31: decimals give way before question marks appear.
  const fewerDecimals = (value: number): string[] =>
    Array.from({ length: decimals + 1 }, (_, dropped) => fixed(value, decimals - dropped));
  return { words: 2, print: (high, low) => fit(...fewerDecimals(floatingPoint(high, low))) };
}

/** Table 5-13: three BCD digits, and the time base in bits 12 and 13. */
function timerSeconds(word: number): string {
  const [hundreds, tens, units] = hex(word & 0xfff).padStart(3, '0');
  return [
    `${hundreds}.${tens}${units}`,
    `${hundreds === '0' ? ' ' : hundreds}${tens}.${units}`,
    ` ${hundreds}${tens}${units}`,
    `${hundreds}${tens}${units}0`,
  ][(word >> 12) & 3];
}

/** The S5's own format, not IEEE 754: an exponent of 8 bits and a mantissa of 24, both in two's complement. */
function floatingPoint(high: number, low: number): number {
  const mantissa = signed(((high & 0xff) << 16) | low, 24) / 2 ** 23;
  return Number((mantissa * 2 ** signed(high >> 8, 8)).toPrecision(SIGNIFICANT_DIGITS));
}

/** Always 13 characters: " 3.141593E+01". */
function scientific(value: number): string {
  const [digits, exponent] = value.toExponential(SIGNIFICANT_DIGITS - 1).split('e');
  return `${digits}E${exponent[0]}${exponent.slice(1).padStart(2, '0')}`.padStart(13);
}

/** Halves round away from zero, in decimal: 1.005 is 1.01. A value that rounds to zero has no sign. */
function fixed(value: number, decimals: number): string {
  const scaled = Math.round(Number((Math.abs(value) * 10 ** decimals).toPrecision(15)));
  const digits = String(BigInt(scaled)).padStart(decimals + 1, '0');
  const whole = digits.slice(0, digits.length - decimals);
  return `${value < 0 && scaled > 0 ? '-' : ''}${whole}${decimals > 0 ? '.' : ''}${digits.slice(whole.length)}`;
}
