import * as z from 'zod';
import { formatDuration, parseDuration } from './duration';
import { fromHex } from './hex';

/** Pieces of plant files, scenario steps and events that many device types share. */

export const nameSchema = z
  .string()
  .regex(/^[a-z0-9][a-z0-9-]{0,62}$/, 'a name has 1 to 63 lower-case letters, digits and hyphens');

/** A duration as it was written. Actions keep this form, since they are recorded as they came. */
export const durationText = z
  .string({ error: ({ input }) => (input === undefined ? undefined : notADuration(input)) })
  .refine((text) => parseDuration(text) !== undefined, {
    error: ({ input }) => notADuration(input),
    abort: true,
  });

/** A duration in microseconds, for options. Give a default with `.prefault('10ms')`. */
export function durationSchema(minUs = 0, maxUs = Infinity): z.ZodType<number, string> {
  const range = `at least ${formatDuration(minUs)}${maxUs < Infinity ? ` and at most ${formatDuration(maxUs)}` : ''}`;
  return durationText
    .transform((text) => parseDuration(text) ?? 0)
    .refine((us) => us >= minUs && us <= maxUs, `must be ${range}`);
}

function notADuration(input: unknown): string {
  return `${JSON.stringify(input)} is not a duration; write a number and us, ms, s, min or h, as in 250ms`;
}

/** One of some lower-case words, in any letter case. For options. */
export function choice<const Word extends string>(...words: [Word, ...Word[]]): z.ZodType<Word> {
  return z.preprocess((value) => (typeof value === 'string' ? value.toLowerCase() : value), z.enum(words));
}

/** `host:port`, or a port alone, which means loopback. */
export const addressSchema = z.union([z.string(), z.int()]).transform((written, context) => {
  const match = /^(?:(?:\[([0-9a-f:.]+)\]|([\w.-]+)):)?(\d{1,5})$/i.exec(String(written).trim());
  if (!match || Number(match[3]) > 65_535) {
    context.addIssue({ code: 'custom', message: `"${written}" is not an address such as 127.0.0.1:7001` });
    return z.NEVER;
  }
  return { host: match[1] ?? match[2] ?? '127.0.0.1', port: Number(match[3]) };
});
export type Address = z.output<typeof addressSchema>;

/** Bytes in an event. */
export const hexSchema = z.string().regex(/^(?:[0-9A-F]{2})*$/);

export const MAX_SEND_BYTES = 16_384;

/** The `send` of a step: `{ text }`, one byte per character, or `{ hex }`. */
export const sendSchema = z
  .strictObject({
    text: z
      .string()
      .max(MAX_SEND_BYTES)
      .regex(/^[^\u0100-\uffff]*$/, 'holds a character that is not one byte; send such bytes as hex')
      .optional(),
    hex: z
      .string({ error: 'put hex digits in quotes, as in hex: "02"' })
      .max(3 * MAX_SEND_BYTES)
      .regex(/^\s*(?:[0-9a-fA-F]{2}\s*)*$/, 'must be pairs of hex digits')
      .optional(),
  })
  .refine(({ text, hex }) => (text === undefined) !== (hex === undefined), 'needs either text or hex');
export type Send = z.output<typeof sendSchema>;

export function bytesOf({ text, hex }: Send): number[] {
  return text === undefined ? fromHex(hex ?? '') : Array.from(Buffer.from(text, 'latin1'));
}
