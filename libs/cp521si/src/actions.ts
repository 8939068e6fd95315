import { suggestion, valuesSchema } from '@plctwin/device-kit';
import * as z from 'zod';

/** What `expect` and `replay --read` can ask a module. */
export const OPERANDS = ['status', 'mode', 'messages', 'frames'] as const;
export type Operand = (typeof OPERANDS)[number];

export function operandNamed(name: string): Operand | undefined {
  return OPERANDS.find((operand) => operand === name.trim().toLowerCase());
}

export const actionsSchema = z.strictObject({
  fault: z
    .enum(['battery', 'clock', 'hardware', 'clear'])
    .optional()
    .describe('A part of the module that fails; clear mends them all'),
  expect: valuesSchema((name, value) => {
    if (operandNamed(name)) return typeof value === 'number' ? undefined : 'must be a number';
    return `a CP 521 SI has only ${OPERANDS.join(', ')}${suggestion(name, OPERANDS)}`;
  })
    .optional()
    .describe('status (byte 0 of its reply), mode, messages (in the message buffer) or frames (received)'),
});
export type CpAction = z.output<typeof actionsSchema>;
