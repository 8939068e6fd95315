import { eventType } from '@plctwin/device-kit';
import * as z from 'zod';

export const TagEvent = eventType({
  type: 'tag',
  summary: "A tag's value after the first scan, then on change. A bit is 0 or 1, and a word is unsigned.",
  retained: true,
  data: z.strictObject({ name: z.string(), value: z.number() }),
  describe: ({ name, value }) => `${name} = ${value}`,
});

const modeSchema = z.strictObject({
  address: z.int().optional().describe('Where in the block the statement lies'),
  block: z.string().optional().describe('The block in which a fault stopped the CPU'),
  callers: z.array(z.string()).optional().describe('The blocks that led there, outermost first'),
  dataBlock: z.string().optional().describe('The data block that was open'),
  detail: z.string().optional().describe('More about the fault'),
  fault: z.string().optional().describe("The fault's code in the CPU's own diagnostics, such as ZYK"),
  mode: z.enum(['RUN', 'STOP']),
  reason: z.string(),
  registers: z.record(z.string(), z.number()).optional().describe('RLO and the accumulators or registers'),
  statement: z.string().optional().describe('The statement at which a fault stopped the CPU'),
});
export type ModeChange = z.output<typeof modeSchema>;

export const ModeEvent = eventType({
  type: 'plc.mode',
  summary: "A CPU's mode at power-on, then on change. For a fault it holds what the interrupt stack would.",
  retained: true,
  data: modeSchema,
  describe: ({ mode, reason, block, statement, detail }) =>
    `${mode}: ${reason}` +
    (block === undefined ? '' : ` in ${block}`) +
    (statement === undefined ? '' : ` at "${statement}"`) +
    (detail === undefined ? '' : ` (${detail})`),
  isFault: ({ fault, block }) => fault !== undefined || block !== undefined,
});
