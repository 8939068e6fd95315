import { DEFAULT_DEPTH, MAX_DEPTH } from '@plctwin/analysis';
import * as z from 'zod';
import { count, names, time, word } from './record.schemas';

export const MAX_FORK_BYTES = 4 * 2 ** 20;

export const atQuery = z.strictObject({ at: time.prefault('end') });

export const stateQuery = atQuery.extend({ device: names.optional().describe('Without it, every device') });

export const readQuery = atQuery.extend({
  operand: z
    .union([word, z.array(word).max(1000)])
    .transform((written) => [written].flat())
    .describe('DEVICE:OPERAND; it may be repeated'),
});

export const listingQuery = atQuery.extend({
  block: word.optional().describe('Without it, the first that ran'),
});

export const whyQuery = atQuery.extend({
  operand: word.describe('DEVICE:OPERAND'),
  depth: count(MAX_DEPTH, DEFAULT_DEPTH).describe('How many steps to go back at most'),
});

const timeInBody = z.union([
  z
    .int()
    .min(0)
    .transform((us) => `${us}us`),
  time,
]);

export const forkBody = z.strictObject({
  at: timeInBody,
  until: timeInBody.optional(),
  scenario: z.string().optional().describe('The text of a scenario file'),
  without: z.array(word).max(1000).optional().describe('Recorded inputs to leave out: DEVICE, or DEVICE:SEQ'),
  files: z
    .record(word, z.string())
    .optional()
    .describe("By path, texts to replace or add to the plant's files"),
});
