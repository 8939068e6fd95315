import {
  auditSchema,
  EXPORT_FORMATS,
  type ExportFormatName,
  runIdSchema,
  sentCommandSchema,
} from '@plctwin/analysis';
import * as z from 'zod';
import { anyEventSchema } from '../contracts/event-schemas';

export const word = z
  .string()
  .max(200)
  .regex(/^[^\0]*$/, 'must not hold NUL');

/** Repeated, or one value with commas. */
export const names = z
  .union([word, z.array(word).max(1000)])
  .transform((written) => [written].flat().flatMap((part) => part.split(',')));

export const time = word
  .transform((text) => (/^\d+$/.test(text) ? `${text}us` : text))
  .describe('Virtual microseconds, a duration such as 90s, or a calendar time; the instant is included');

export const count = (most: number, usual: number): z.ZodType<number> =>
  z.coerce.number().int().min(1).max(most).default(usual);

export const spanQuery = z.strictObject({ from: time.optional(), to: time.optional() });

const selectionQuery = spanQuery.extend({
  device: names.optional(),
  type: names.optional(),
  text: word.optional().describe('Only events whose decoded line holds this, in any letter case'),
  faults: z.stringbool().optional().describe('Only faults'),
});

export const eventsQuery = selectionQuery.extend({
  order: z.enum(['oldest', 'newest']).default('oldest').describe('Which come first'),
  limit: count(5000, 200),
  cursor: word.optional().describe('The `next` of the page before'),
});

export const marksQuery = spanQuery.extend({ device: names.optional(), buckets: count(5000, 500) });

export const trendsQuery = spanQuery.extend({
  device: word,
  tag: names.optional().describe('Without it, every tag of the device'),
  points: count(5000, 500),
});

export const momentsQuery = spanQuery.extend({
  when: z.string().describe('A condition on tags, such as `jam and bottles > 100`'),
  device: names.optional().describe('Whose tags a bare name means'),
  limit: count(5000, 200),
});

export const exportQuery = selectionQuery
  .omit({ text: true })
  .extend({ format: z.enum(Object.keys(EXPORT_FORMATS) as ExportFormatName[]) });

export const importQuery = z.strictObject({ as: runIdSchema.optional().describe('Another id for the run') });

export const auditQuery = z.strictObject({
  head: z
    .string()
    .toLowerCase()
    .regex(/^[0-9a-f]{64}$/, 'a digest has 64 hex digits')
    .optional()
    .describe('A head digest that was kept elsewhere'),
  limit: count(5000, 1000).describe('The most commands to list'),
});

export const auditReply = auditSchema.extend({
  commands: z.array(sentCommandSchema),
  omitted: z.int().describe('Commands past the limit'),
});

export const momentsReply = z.array(
  anyEventSchema.and(z.object({ values: z.record(z.string(), z.number().nullable()) })),
);

const decodedEvent = anyEventSchema.and(z.object({ text: z.string(), fault: z.boolean() }));
const bucketed = z.object({ fromUs: z.int(), toUs: z.int(), bucketUs: z.int() });

export const eventsReply = z.object({
  events: z.array(decodedEvent),
  next: z.string().nullable().describe('The cursor of the following page; null at the end'),
});

export const marksReply = bucketed.extend({
  marks: z.array(z.object({ kind: z.enum(['fault', 'command']), count: z.int(), first: decodedEvent })),
});

export const trendsReply = bucketed.extend({
  device: z.string(),
  trends: z.array(
    z.object({
      tag: z.string(),
      initial: z.number().nullable().describe('Its value as the span begins'),
      points: z.array(z.object({ t: z.int(), min: z.number(), max: z.number(), last: z.number() })),
    }),
  ),
});
