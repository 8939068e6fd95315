import type { Context } from '@plctwin/kernel';
import * as z from 'zod';
import { eventType } from './event-type';

const valueSchema = z.union([z.number(), z.string()]);
export type Value = z.output<typeof valueSchema>;

/** What a device holds under a name. Numbers are unsigned; null is something that does not exist just now. */
export interface Reading {
  readonly value: Value | null;
  /** The operand's width, so that -1 can be expected of a word that holds FFFFH. */
  readonly bits?: number;
}

export type Values = Readonly<Record<string, Value | boolean>>;

export const ExpectationEvent = eventType({
  type: 'expectation',
  summary: "The result of one operand of a scenario's `expect`.",
  data: z.strictObject({
    actual: valueSchema.nullable(),
    expected: valueSchema,
    ok: z.boolean(),
    operand: z.string(),
  }),
  describe: ({ operand, expected, actual, ok }) =>
    `${operand} is ${JSON.stringify(actual)}${ok ? ' as expected' : `, expected ${JSON.stringify(expected)}`}`,
  isFault: ({ ok }) => !ok,
});

/** The `set` or `expect` of a step. `fault` says what is wrong with one operand or its value, if anything. */
export function valuesSchema(
  fault: (operand: string, value: Value) => string | undefined,
): z.ZodType<Values> {
  return z
    .record(
      z.string().max(100),
      z.union([valueSchema, z.boolean()], 'must be a number, a text, true or false'),
    )
    .superRefine((values, context) => {
      if (Object.keys(values).length === 0) context.addIssue({ code: 'custom', message: 'names no operand' });
      for (const [operand, value] of Object.entries(values)) {
        const message = fault(operand, plainValue(value));
        if (message !== undefined) context.addIssue({ code: 'custom', path: [operand], message });
      }
    });
}

export function plainValue(value: Value | boolean): Value {
  return typeof value === 'boolean' ? Number(value) : value;
}

export function checkExpectations(
  expect: Values,
  read: (operand: string) => Reading,
  context: Context,
): void {
  for (const [operand, written] of Object.entries(expect)) {
    const expected = plainValue(written);
    const { value: actual, bits } = read(operand);
    const unsigned = typeof expected === 'number' && expected < 0 && bits ? expected + 2 ** bits : expected;
    context.emit(ExpectationEvent, { actual, expected, ok: actual === unsigned, operand });
  }
}
