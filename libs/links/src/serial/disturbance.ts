import { durationText, durationUs } from '@plctwin/device-kit';
import { NEVER, nextRandom, type RandomState } from '@plctwin/kernel';
import * as z from 'zod';

export const SERIAL_FAULTS = ['cut', 'noise', 'drop', 'break'] as const;
export type SerialFault = (typeof SERIAL_FAULTS)[number];

const DEFAULT_RATE = 0.1;

/** Something that acts on a line for a while. */
export interface Disturbance {
  /** Besides the faults: the sender's own break, and ends with different interfaces. */
  readonly kind: SerialFault | 'sent break' | 'interface';
  readonly fromUs: number;
  untilUs: number;
  /** The chance that noise or a drop hits a character. */
  readonly rate: number;
  readonly seed: number;
}

export interface SerialFaultStep {
  readonly fault: SerialFault | 'clear';
  readonly for?: string;
  readonly rate?: number;
  readonly from?: string;
}

/** The step that a link with these ends takes. */
export function serialFaultSchema(ends: readonly string[]): z.ZodType<SerialFaultStep> {
  return z
    .strictObject({
      fault: z.enum([...SERIAL_FAULTS, 'clear']).describe('clear mends every fault'),
      for: durationText.optional().describe('Without it, the fault lasts until it is cleared'),
      rate: z
        .number()
        .min(0)
        .max(1)
        .optional()
        .describe(`The chance that noise or a drop hits a character; ${DEFAULT_RATE} by default`),
      from: z.enum(ends).optional().describe('Only what this end sends'),
    })
    .refine(({ fault, rate }) => rate === undefined || fault === 'noise' || fault === 'drop', {
      path: ['rate'],
      message: 'only noise and drop have a rate',
    })
    .refine((step) => step.for === undefined || step.fault !== 'clear', {
      path: ['for'],
      message: 'clear takes no time',
    });
}

export function disturbanceOf(
  kind: SerialFault,
  step: Pick<SerialFaultStep, 'for' | 'rate'>,
  nowUs: number,
  random: RandomState,
): Disturbance {
  return {
    kind,
    fromUs: nowUs,
    untilUs: step.for === undefined ? NEVER : nowUs + durationUs(step.for),
    rate: step.rate ?? DEFAULT_RATE,
    seed: Math.floor(nextRandom(random) * 2 ** 31),
  };
}

/**
 * Whether a disturbance hits the character that starts at that time and, if so, a number in [0, 1) that says where.
 * It depends on nothing else, so a character meets the same fate however often its line is worked out again.
 */
export function hit({ fromUs, untilUs, rate, seed }: Disturbance, startUs: number): number | undefined {
  if (startUs < fromUs || startUs >= untilUs) return undefined;
  const draw = nextRandom({ seed: seed ^ Math.imul(startUs % 2 ** 32, 0x2c1b3c6d) });
  return draw < rate ? draw / rate : undefined;
}
