import { type Code, js } from '@plctwin/plc';
import type { Condition } from '../listing/program';

/**
 * The flags are not worked out until something asks for one. An operation leaves its result twice: `u` is unsigned
 * with the carry in bit 16, and `s` is the true signed result before it was cut to a word. A byte operation works in
 * the high byte of both. So "minus" after a comparison means "less", also when the subtraction overflowed.
 */
export const FLAG_TESTS: Readonly<Record<Exclude<Condition, 'rlo' | 'notRlo'>, Code>> = {
  zero: js`(u&65535)===0`,
  notZero: js`(u&65535)!==0`,
  minus: js`s<0`,
  plus: js`s>=0`,
  greater: js`s>0`,
  minusOrZero: js`s<=0`,
  carry: js`(u&65536)!==0`,
  noCarry: js`(u&65536)===0`,
  above: js`(u&65536)===0&&(u&65535)!==0`,
  carryOrZero: js`((u&65536)!==0||(u&65535)===0)`,
  overflow: js`s!==s<<16>>16`,
  noOverflow: js`s===s<<16>>16`,
};

/** For a trace: zero in bit 0, then minus, carry and overflow. */
export function packFlags(u: number, s: number): number {
  return [(u & 0xffff) === 0, s < 0, (u & 0x10000) !== 0, s !== (s << 16) >> 16].reduce(
    (packed, flag, bit) => packed | (Number(flag) << bit),
    0,
  );
}
