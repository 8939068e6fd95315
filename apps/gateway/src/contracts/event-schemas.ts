import type { EventType } from '@plctwin/device-kit';
import { EVENT_TYPES } from '@plctwin/plant';
import * as z from 'zod';

const envelope = {
  cell: z.string(),
  seq: z.int().min(1).describe('Counts from 1 in each cell, without gaps'),
  t: z.int().min(0).describe('Virtual microseconds'),
  device: z.string(),
};

export function eventSchema({ type, summary, data }: EventType): z.ZodObject {
  return z.object({ ...envelope, type: z.literal(type), data }).describe(summary);
}

export const anyEventSchema = z.union([...EVENT_TYPES.values()].map(eventSchema)).meta({ id: 'Event' });

export const refusalSchema = z.object({ error: z.string() });

/** As a reader may rely on it: later releases may add keys. */
export function jsonSchema(schema: z.ZodType, target: 'draft-7' | 'draft-2020-12'): Record<string, unknown> {
  const { $schema: _dialect, ...converted } = z.toJSONSchema(schema, {
    target,
    io: 'input',
    unrepresentable: 'any',
    override: ({ jsonSchema: node }) =>
      void (node.additionalProperties === false && delete node.additionalProperties),
  });
  return converted;
}
