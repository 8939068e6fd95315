import { suggestion, type Value, type Values, valuesSchema } from '@plctwin/device-kit';
import type * as z from 'zod';

/** The `expect` of a peripheral, from the kind of value that each of its operands holds. */
export function expectSchema(
  operands: Readonly<Record<string, 'text' | 'number'>>,
  known = Object.keys(operands).join(', '),
): z.ZodType<Values> {
  return valuesSchema((operand: string, value: Value) => {
    if (!Object.hasOwn(operands, operand)) {
      return `there is no "${operand}" to expect${suggestion(operand, Object.keys(operands)) || `; known: ${known}`}`;
    }
    if ((typeof value === 'string') === (operands[operand] === 'text')) return undefined;
    return operands[operand] === 'text' ? 'must be a text; put it in quotes' : 'must be a number';
  });
}
