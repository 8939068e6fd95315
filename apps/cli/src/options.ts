import { parseDuration } from '@plctwin/device-kit';
import { InvalidArgumentError } from 'commander';

/** Parsers for the values of command-line options. */

export function duration(text: string): number {
  const us = parseDuration(text);
  if (us === undefined)
    throw new InvalidArgumentError('Write a number and us, ms, s, min or h, as in 250ms.');
  return us;
}
