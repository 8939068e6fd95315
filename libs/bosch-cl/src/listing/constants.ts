import { parseDuration } from '@plctwin/device-kit';
import { asciiWord } from '../memory/field';
import { TIME_BASES_US, TIME_VALUE_BITS } from '../cpu/timers';

const RADIX_OF_SUFFIX: Readonly<Record<string, number>> = { B: 2, O: 8, D: 10, H: 16, '': 10 };
const MAX_TIME_VALUE = 2 ** TIME_VALUE_BITS - 1;

/** A whole number in either spelling: `19`, `-5`, `16#FF00`, `2#101`; `K10D`, `KFFFFH`, `K101B`, `K0`. */
export function parseInteger(written: string): number | undefined {
  const text = written.toUpperCase();
  const prefixed = /^(2|8|10|16)#([0-9A-F_]{1,40})$/.exec(text);
  if (prefixed) return inRadix(prefixed[2].replaceAll('_', ''), Number(prefixed[1]));
  const suffixed = /^(?:K|(?=[-+]?\d))([-+]?)([0-9A-F]{1,40}?)([BODH]?)$/.exec(text);
  const value = suffixed ? inRadix(suffixed[2], RADIX_OF_SUFFIX[suffixed[3]]) : undefined;
  return value && suffixed?.[1] === '-' ? -value : value;
}

/** Also one or two characters (`K'AB'`) and a time (`K60.2`, `T#60s`). */
export function parseConstant(text: string): number | undefined {
  const characters = /^K?(['"])([ -~]{1,2})\1$/i.exec(text);
  if (characters) return asciiWord(characters[2]);
  const time = /^K?(\d{1,4})\.([0-3])$/i.exec(text);
  if (time) return timeWord(Number(time[1]), Number(time[2]));
  if (!/^T#/i.test(text)) return parseInteger(text);
  const us = parseDuration(text.slice(2)) ?? NaN;
  const base = TIME_BASES_US.findIndex((baseUs) => us % baseUs === 0 && us / baseUs <= MAX_TIME_VALUE);
  return base < 0 ? undefined : timeWord(us / TIME_BASES_US[base], base);
}

function timeWord(value: number, base: number): number | undefined {
  return value <= MAX_TIME_VALUE ? value | (base << TIME_VALUE_BITS) : undefined;
}

function inRadix(digits: string, radix: number): number | undefined {
  const fits = digits !== '' && [...digits].every((digit) => parseInt(digit, 16) < radix);
  return fits ? parseInt(digits, radix) : undefined;
}
