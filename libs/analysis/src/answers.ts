import type { View } from '@plctwin/device-kit';
import * as z from 'zod';

/** What the analyses answer, on the command line and over HTTP. OpenAPI and the console's types both come from here. */

const t = z.int().describe('Virtual microseconds');
const value = z.union([z.number(), z.string()]).nullable();

const eventSchema = z.object({
  cell: z.string(),
  seq: z.int(),
  t,
  device: z.string(),
  type: z.string(),
  data: z.record(z.string(), z.unknown()),
});

export const runInfoSchema = z.object({
  run: z.string(),
  plant: z.string(),
  kind: z.string().describe('live, run, fork or import'),
  state: z.enum(['running', 'complete', 'interrupted', 'failed']),
  created: z.iso.datetime(),
  t: t.describe('The last instant that is stored'),
  events: z.int(),
  version: z.string(),
  parent: z.string().nullable(),
  forkedAt: t.nullable(),
});
export type RunInfo = z.output<typeof runInfoSchema>;

export const runDetailsSchema = runInfoSchema.extend({
  startMs: z.int().describe('The calendar time at t = 0, in milliseconds since 1970'),
  utcOffsetMs: z.int().describe("How far the plant's wall clocks are ahead of UTC"),
  files: z.array(z.string()),
  cells: z.array(z.object({ cell: z.string(), t, events: z.int(), failure: z.string().nullable() })),
  devices: z.array(
    z.object({
      device: z.string(),
      type: z.string(),
      section: z.enum(['devices', 'links']),
      cell: z.string(),
      peers: z.array(z.string()).describe('The devices and links that it is wired to'),
    }),
  ),
});
export type RunDetails = z.output<typeof runDetailsSchema>;

const viewSchema: z.ZodType<View> = z.looseObject({
  status: z.string(),
  fault: z.boolean().optional(),
  leds: z
    .array(z.object({ name: z.string(), colour: z.enum(['green', 'red', 'yellow']), lit: z.boolean() }))
    .optional(),
  displays: z.array(z.object({ name: z.string(), text: z.string(), meaning: z.string() })).optional(),
  tables: z
    .array(
      z.object({ title: z.string(), columns: z.array(z.string()), rows: z.array(z.array(value.unwrap())) }),
    )
    .optional(),
  screen: z
    .object({ lines: z.array(z.string()), cursor: z.object({ row: z.int(), column: z.int() }) })
    .optional(),
});

export const deviceStateSchema = z.object({ device: z.string(), type: z.string(), t, view: viewSchema });
export type DeviceState = z.output<typeof deviceStateSchema>;

export const operandValueSchema = z.object({ device: z.string(), operand: z.string(), value });
export type OperandValue = z.output<typeof operandValueSchema>;

const accessSchema = z.object({
  operand: z.string(),
  symbol: z.string().optional(),
  value: z.number(),
  before: z.number().optional().describe('For a write: what the operand held'),
});
export type NamedAccess = z.output<typeof accessSchema>;

const scanStepSchema = z.object({
  block: z.string().optional().describe("Absent where the CPU's system acts, and not a statement"),
  address: z.int().optional(),
  depth: z.int().optional(),
  text: z.string(),
  reads: z.array(accessSchema),
  writes: z.array(accessSchema),
  registers: z.record(z.string(), z.number()).optional().describe('After the statement'),
});
export type ScanStep = z.output<typeof scanStepSchema>;

export const scanSchema = z.object({
  device: z.string(),
  t: t.nullable().describe('When the scan ran; null if the CPU was not scanning'),
  steps: z.array(scanStepSchema),
  omitted: z.int().describe('Steps past the limit'),
});
export type Scan = z.output<typeof scanSchema>;

export const listingSchema = z.object({
  device: z.string(),
  t: scanSchema.shape.t,
  blocks: z.array(z.object({ block: z.string(), executed: z.boolean() })),
  block: z.string().nullable().describe('The block whose statements follow'),
  statements: z.array(
    z.object({
      address: z.int(),
      label: z.string().optional(),
      text: z.string(),
      comment: z.string().optional(),
      passes: z.int().describe('How often the scan executed it'),
      status: scanStepSchema.optional().describe('Of its first pass'),
    }),
  ),
});
export type Listing = z.output<typeof listingSchema>;

const causeSchema = z.object({
  id: z.int(),
  effect: z.int().nullable().describe('The id of the step that this one explains; null for the first'),
  depth: z.int(),
  kind: z.enum([
    'statement',
    'timer',
    'transfer',
    'system',
    'event',
    'absence',
    'input',
    'fault',
    'start',
    'limit',
  ]),
  t,
  device: z.string(),
  text: z.string().describe('One sentence'),
  operand: z.string().optional(),
  symbol: z.string().optional(),
  value: z.number().optional(),
  before: z.number().optional(),
  block: z.string().optional(),
  address: z.int().optional(),
  statement: z.string().optional(),
  decidedBy: z.array(accessSchema).optional(),
  event: eventSchema.optional(),
});
export type Cause = z.output<typeof causeSchema>;

export const storySchema = operandValueSchema.extend({
  t,
  symbol: z.string().optional(),
  causes: z.array(causeSchema).describe('In reading order: the last change, and then what led to it'),
});
export type Story = z.output<typeof storySchema>;

export const comparisonSchema = z.object({
  runs: z.tuple([z.string(), z.string()]),
  ends: z.tuple([t, t]).describe('The last instant of each'),
  identical: z.boolean(),
  partings: z
    .array(
      z.object({ cell: z.string(), seq: z.int(), t, a: eventSchema.nullable(), b: eventSchema.nullable() }),
    )
    .describe('The first events that differ in each cell, earliest first'),
  tags: z
    .array(z.object({ device: z.string(), name: z.string(), a: value, b: value }))
    .describe('The tags that end differently'),
});
export type Comparison = z.output<typeof comparisonSchema>;
