import type { Block, Parameter } from '../mc5/block';
import { fromBcd, signed, toBcd } from '../mc5/constants';
import type { Operand } from '../mc5/operands';
import { BLOCK_END } from '../mc5/operations';

/** The blocks in a CPU's own firmware (S5-115U manual, 10.9 and 11.1). */

/** Restarts the scan monitor. */
export const WATCHDOG_OB = 31;

/** An output that is left as it is. */
const KEEP = -1;

export interface IntegratedBlock {
  readonly name: string;
  readonly parameters: readonly Parameter[];
  /** The analog channel that a call's constants select. Its word is one more input, or one more output. */
  channel?(actuals: readonly number[]): { input: Operand } | { output: Operand } | undefined;
  /** From the I and D parameters to the Q parameters, each in their order. */
  compute(inputs: readonly number[]): number[];
}

function declare(list: string): Parameter[] {
  return list.split(', ').map((entry) => {
    const [name, kind, format] = entry.split(' ');
    return { name, kind: kind as Parameter['kind'], format };
  });
}

/** Slots 0 to 7 have four channels each, 8 is the S5-95U's own analog I/O, and from 128 on BG is an address. */
function channelAddress(module: number, channel: number): number | undefined {
  if (module < 8) return channel < 4 ? 64 + 8 * module + 2 * channel : undefined;
  if (module === 8) return channel < 8 ? 40 + 2 * channel : undefined;
  return module >= 128 && module + 2 * channel <= 254 ? module + 2 * channel : undefined;
}

/** The units at the two ends of the nominal range, by channel type. Type 5 has a sign and a magnitude. */
const INPUT_RANGES: Readonly<Record<number, readonly [number, number]>> = {
  3: [512, 2560],
  4: [0, 2048],
  5: [-2048, 2048],
  6: [-2048, 2048],
};
const WIRE_BREAK = 0x2;
const OVERFLOW = 0x1;

function readAnalog([, channel, upper, lower, , word]: readonly number[]): number[] {
  const type = channel & 0xff;
  if (word === undefined || !(type in INPUT_RANGES)) return [KEEP, 1, 0];
  if (word & WIRE_BREAK) return [0, 1, 0];
  const [least, most] = INPUT_RANGES[type];
  const units = type === 5 && word & 0x8000 ? -((word & 0x7fff) >> 3) : signed(word) >> 3;
  const scaled = (signed(lower) * (most - units) + signed(upper) * (units - least)) / (most - least);
  const isBeyond = units < least || units > most || (word & OVERFLOW) !== 0;
  return [Math.max(-32768, Math.min(32767, Math.trunc(scaled))) & 0xffff, 0, Number(isBeyond)];
}

function writeAnalog([value, module, channel, upperWord, lowerWord]: readonly number[]): number[] {
  const [type, upper, lower] = [channel & 0xff, signed(upperWord), signed(lowerWord)];
  if (upper === lower || type > 1 || channelAddress(module, channel >> 8) === undefined) return [1, 0, KEEP];
  const limited = Math.max(Math.min(lower, upper), Math.min(Math.max(lower, upper), signed(value)));
  const units = (1024 * (type === 0 ? limited - lower : 2 * limited - upper - lower)) / (upper - lower);
  return [0, Number(limited !== signed(value)), (Math.trunc(units) << 4) & 0xffff];
}

function divide([dividend, divisor]: readonly number[]): number[] {
  if (divisor === 0) return [0, 1, 0, 0, KEEP, KEEP];
  const quotient = Math.trunc(signed(dividend) / signed(divisor));
  const remainder = signed(dividend) % signed(divisor);
  return [
    Number(quotient > 32767),
    0,
    Number(quotient === 0),
    Number(remainder === 0),
    quotient & 0xffff,
    remainder & 0xffff,
  ];
}

const BLOCKS: Readonly<Record<number, IntegratedBlock>> = {
  240: {
    name: 'COD:B4',
    parameters: declare('BCD I W, SBCD I BI, DUAL Q W'),
    compute: ([bcd, negative]) => [(negative ? -fromBcd(bcd) : fromBcd(bcd)) & 0xffff],
  },
  241: {
    name: 'COD:16',
    parameters: declare('DUAL I W, SBCD Q BI, BCD2 Q BY, BCD1 Q W'),
    compute([word]) {
      const bcd = toBcd(Math.abs(signed(word)));
      return [word >> 15, bcd >> 16, bcd & 0xffff];
    },
  },
  242: {
    name: 'MUL:16',
    parameters: declare('Z1 I W, Z2 I W, Z3=0 Q BI, Z32 Q W, Z31 Q W'),
    compute([first, second]) {
      const product = signed(first) * signed(second);
      return [Number(product === 0), product >>> 16, product & 0xffff];
    },
  },
  243: {
    name: 'DIV:16',
    parameters: declare('Z1 I W, Z2 I W, OV Q BI, FEH Q BI, Z3=0 Q BI, Z4=0 Q BI, Z3 Q W, Z4 Q W'),
    compute: divide,
  },
  250: {
    name: 'RLG:AE',
    parameters: declare('BG D KF, KNKT D KY, OGR D KF, UGR D KF, EINZ I BI, XA Q W, FB Q BI, BU Q BI'),
    channel([module, channel]) {
      const index = channelAddress(module, channel >> 8);
      return index === undefined ? undefined : { input: { kind: index < 128 ? 'IW' : 'PW', index } };
    },
    compute: readAnalog,
  },
  251: {
    name: 'RLG:AA',
    parameters: declare('XE I W, BG D KF, KNKT D KY, OGR D KF, UGR D KF, FEH Q BI, BU Q BI'),
    channel([, module, channel]) {
      const index = channelAddress(module, channel >> 8);
      return index === undefined ? undefined : { output: { kind: index < 128 ? 'QW' : 'PQW', index } };
    },
    compute: writeAnalog,
  },
};

export const INTEGRATED_BLOCKS: ReadonlyMap<number, IntegratedBlock> = new Map(
  Object.entries(BLOCKS).map(([number, block]) => [Number(number), block]),
);

/** A project holds an integrated FB as its declarations and an empty body. One with a body is the user's own. */
export function isIntegrated({ type, number, words, start }: Block): boolean {
  return (
    type === 'FB' && INTEGRATED_BLOCKS.has(number) && words.length === start + 1 && words[start] === BLOCK_END
  );
}

/** Whether a call of that block, such as `FB 243`, needs nothing to be loaded. */
export function isInFirmware(name: string): boolean {
  return (
    name === `OB ${WATCHDOG_OB}` || [...INTEGRATED_BLOCKS.keys()].some((number) => name === `FB ${number}`)
  );
}
