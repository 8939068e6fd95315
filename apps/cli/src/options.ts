import { type Address, addressSchema, parseDuration } from '@plctwin/device-kit';
import { MS, SECOND } from '@plctwin/kernel';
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

/** In milliseconds. Unlike a virtual time, it may be given in days. */
export function age(text: string): number {
  const days = /^(\d{1,5})\s*d(ays?)?$/i.exec(text.trim())?.[1];
  const us = days === undefined ? parseDuration(text) : Number(days) * 24 * 3600 * SECOND;
  if (us === undefined) throw new InvalidArgumentError('Write a number and d, h, min or s, as in 30d.');
  return us / MS;
}
