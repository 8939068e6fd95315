import * as z from 'zod';

export const findingSchema = z.object({
  kind: z.enum(['changed', 'added', 'reordered', 'removed', 'removed-tail', 'head', 'plant', 'kept-head']),
  cell: z.string().optional(),
  seq: z.number().optional().describe('The first event that it concerns'),
  text: z.string(),
});
export type Finding = z.output<typeof findingSchema>;

export const sentCommandSchema = z.object({
  cell: z.string(),
  seq: z.int(),
  t: z.int(),
  device: z.string(),
  by: z.string().describe('Who sent it'),
  id: z.string().optional(),
  action: z.record(z.string(), z.unknown()),
  verified: z.boolean().describe('False from the first finding in its cell on'),
});
export type SentCommand = z.output<typeof sentCommandSchema>;

export const keptCellsSchema = z.array(z.object({ cell: z.string(), seq: z.int().min(0), head: z.string() }));

export const auditSchema = z.object({
  run: z.string(),
  intact: z.boolean(),
  events: z.int(),
  head: z.string().describe('One digest of the plant and every event, to be kept elsewhere'),
  cells: keptCellsSchema.describe('What that digest is made of'),
  findings: z.array(findingSchema).describe('At most one for the events of each cell: the first'),
});
export type Audit = z.output<typeof auditSchema>;
