import { plainValue, type Value, type Values, valuesSchema } from '@plctwin/device-kit';
import * as z from 'zod';

/** What the shared code needs to know of an operand. */
export interface Sized {
  readonly bits: number;
}

/** A family's way from an operand, symbol or tag to its own description of it, or to what is wrong with it. */
export type OperandParser<Operand extends Sized> = (text: string) => Operand | string;

export const SWITCH_POSITIONS = ['stop', 'run', 'power-off', 'power-on', 'reset'] as const;
export type SwitchPosition = (typeof SWITCH_POSITIONS)[number];

/** A CPU takes the verbs of one step in this order: `switch`, `set`, `expect`. */
export interface CpuAction {
  readonly switch?: SwitchPosition;
  readonly set?: Values;
  readonly expect?: Values;
}

/** Turns a text such as `KH 12AB` into a number, where a family has such constants. */
export type ConstantParser = (text: string) => number | undefined;

export function cpuActions(
  parse: OperandParser<Sized>,
  parseWritable = parse,
  parseConstant?: ConstantParser,
): z.ZodType<CpuAction> {
  const values = (parser: OperandParser<Sized>): z.ZodType<Values> =>
    valuesSchema((text, value) => {
      const operand = parser(text);
      return typeof operand === 'string' ? operand : valueFault(value, operand.bits, parseConstant);
    });
  return z.strictObject({
    switch: z.enum(SWITCH_POSITIONS).optional().describe('Moves the mode selector or the power switch'),
    set: values(parseWritable).optional().describe('Writes operands between two scans'),
    expect: values(parse).optional().describe('Checks operands'),
  });
}

/**
 * The writes of a `set` that `cpuActions` has accepted, as unsigned values. A mapping has no order, so wider
 * operands go first: a bit then changes the word that the same step writes.
 */
export function assignments<Operand extends Sized>(
  set: Values,
  parse: OperandParser<Operand>,
  parseConstant?: ConstantParser,
): { operand: Operand; value: number }[] {
  return Object.entries(set)
    .flatMap(([text, written]) => {
      const operand = parse(text);
      const value = numberOf(plainValue(written), parseConstant);
      if (typeof operand === 'string' || value === undefined) return [];
      return [{ operand, value: value < 0 ? value + 2 ** operand.bits : value }];
    })
    .sort((a, b) => b.operand.bits - a.operand.bits);
}

/** An `expect` with each constant as the number that it stands for. */
export function numericValues(values: Values, parseConstant: ConstantParser): Values {
  return Object.fromEntries(
    Object.entries(values).map(([text, value]) => [
      text,
      numberOf(plainValue(value), parseConstant) ?? value,
    ]),
  );
}

function numberOf(value: Value, parseConstant?: ConstantParser): number | undefined {
  return typeof value === 'number' ? value : parseConstant?.(value);
}

const HEX_ELSEWHERE = /^(?:[\dA-F]+H?|(?:16#|\$)[\dA-F]+)$/i;

function valueFault(written: Value, bits: number, parseConstant?: ConstantParser): string | undefined {
  const value = numberOf(written, parseConstant);
  if (value === undefined || !Number.isInteger(value))
    return `${JSON.stringify(written)} is not a whole number${HEX_ELSEWHERE.test(String(written)) ? '; write hex as 0x12AB' : ''}`;
  if (bits === 1) return value === 0 || value === 1 ? undefined : `a bit is 0 or 1, not ${written}`;
  const [least, most] = [-(2 ** (bits - 1)), 2 ** bits - 1];
  return value >= least && value <= most
    ? undefined
    : `${written} does not fit ${bits} bits (${least} to ${most})`;
}
