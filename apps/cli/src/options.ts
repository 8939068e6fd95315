import { type Address, addressSchema, parseDuration } from '@plctwin/device-kit';
import { InvalidArgumentError } from 'commander';

/** Parsers for the values of command-line options. */

export function duration(text: string): number {
  const us = parseDuration(text);
  if (us === undefined)
    throw new InvalidArgumentError('Write a number and us, ms, s, min or h, as in 250ms.');
  return us;
}

export function speed(text: string): number | 'max' {
  if (text.toLowerCase() === 'max') return 'max';
  if (!(Number(text) > 0 && Number(text) <= 1e6))
    throw new InvalidArgumentError('Write a multiple of real time, or max.');
  return Number(text);
}

export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Write a whole number from ${least} to ${most}.`);
  };
}

export function address(text: string): Address {
  const result = addressSchema.safeParse(text);
  if (!result.success) throw new InvalidArgumentError('Write host:port, or a port on loopback.');
  return result.data;
}

/** For an option that may be repeated. */
export function repeated(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

/** For an option that may be repeated, or hold a list with commas. */
export function list(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(',')];
}
