import { SECOND } from '@plctwin/kernel';
import * as z from 'zod';

/** None, even, odd, mark (always 1) and space (always 0). */
export type Parity = 'N' | 'E' | 'O' | 'M' | 'S';

export interface SerialFormat {
  readonly baud: number;
  readonly dataBits: number;
  readonly parity: Parity;
  readonly stopBits: number;
}

export const MIN_BAUD = 110;
export const MAX_BAUD = 115_200;

/** For a cable on which neither end names a format. */
export const DEFAULT_SERIAL_FORMAT: SerialFormat = { baud: 9600, dataBits: 8, parity: 'N', stopBits: 1 };

function parseFormat(text: string): SerialFormat | undefined {
  const match = /^(\d{3,6})[-\s,/]+([5-8])[-\s,]*([NEOMS])[-\s,]*([12])$/.exec(text.trim().toUpperCase());
  if (!match) return undefined;
  const [baud, dataBits, stopBits] = [match[1], match[2], match[4]].map(Number);
  return baud < MIN_BAUD || baud > MAX_BAUD
    ? undefined
    : { baud, dataBits, parity: match[3] as Parity, stopBits };
}

/** A format written in the source or taken from an event, such as `9600-8E1`. */
export function serialFormat(text: string): SerialFormat {
  const format = parseFormat(text);
  if (!format) throw new RangeError(`"${text}" is not a serial format`);
  return format;
}

export function serialFormatText({ baud, dataBits, parity, stopBits }: SerialFormat): string {
  return `${baud}-${dataBits}${parity}${stopBits}`;
}

const notAFormat = (written: unknown): string =>
  `${JSON.stringify(written)} is not a serial format such as 9600-8E1: ${MIN_BAUD} to ${MAX_BAUD} baud, ` +
  '5 to 8 data bits, parity N, E, O, M or S, and 1 or 2 stop bits';

/** The `serial:` option. Give a default with `.prefault('9600-8E1')`. */
export const serialFormatSchema: z.ZodType<SerialFormat, string> = z
  .string({ error: ({ input }) => (input === undefined ? undefined : notAFormat(input)) })
  .transform((text, context) => {
    const format = parseFormat(text);
    if (!format) context.addIssue({ code: 'custom', message: notAFormat(text) });
    return format ?? z.NEVER;
  })
  .describe('Baud rate, data bits, parity and stop bits, as in 9600-8E1');

/** Whether one reads the other without error. A receiver looks only at the first stop bit. */
export function formatsAgree(a: SerialFormat, b: SerialFormat): boolean {
  return a.baud === b.baud && a.dataBits === b.dataBits && a.parity === b.parity;
}

/** Start bit, data bits, parity bit and stop bits. */
export function characterBits({ dataBits, parity, stopBits }: SerialFormat): number {
  return 1 + dataBits + (parity === 'N' ? 0 : 1) + stopBits;
}

/** The time of one character, not rounded. */
export function characterUs(format: SerialFormat): number {
  return (characterBits(format) * SECOND) / format.baud;
}

/** The time of characters sent back to back. It is rounded once, so that a long burst does not drift. */
export function burstUs(format: SerialFormat, characters: number): number {
  return Math.round((characters * characterBits(format) * SECOND) / format.baud);
}

/** How many characters of an endless burst have had their start bit strictly before `elapsedUs`. */
export function charactersBegun(format: SerialFormat, elapsedUs: number): number {
  const whole = Math.max(0, Math.floor(elapsedUs / characterUs(format)));
  return burstUs(format, whole) < elapsedUs ? whole + 1 : whole;
}
