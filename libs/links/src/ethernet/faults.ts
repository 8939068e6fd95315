import { durationText, durationUs, suggestion } from '@plctwin/device-kit';
import { NEVER } from '@plctwin/kernel';
import * as z from 'zod';

/** Further faults push the oldest out. */
export const MAX_FAULTS = 256;
const NOISE_RATE = 0.1;

export const shareSchema = z.number().min(0).max(1);

export interface FaultStep {
  readonly fault: 'cut' | 'partition' | 'drop' | 'noise' | 'duplicate' | 'clear';
  readonly for?: string;
  readonly station?: string | readonly string[];
  readonly rate?: number;
  readonly count?: number;
}

export interface Fault {
  readonly kind: 'cut' | 'partition' | 'drop' | 'duplicate';
  /** Whose cable is cut, who is on the far side of the partition, or whose frames are hit. */
  readonly stations: readonly string[];
  readonly untilUs: number;
  readonly rate: number;
  framesLeft: number;
}

export function faultStepSchema(stations: readonly string[]): z.ZodType<FaultStep> {
  return z
    .strictObject({
      fault: z.enum(['cut', 'partition', 'drop', 'noise', 'duplicate', 'clear']),
      for: durationText.optional().describe('How long it lasts; without it, until `fault: clear`'),
      station: z
        .union([z.string(), z.array(z.string()).min(1)])
        .optional()
        .describe('The stations that are cut off or set apart, or whose frames are hit; without it, all'),
      rate: shareSchema.optional().describe('The share of frames that is hit: 1 by default, 0.1 for noise'),
      count: z.int().min(1).optional().describe('Ends the fault after it has hit this many frames'),
    })
    .superRefine((step, context) => {
      const complain = (key: string, message: string): void =>
        context.addIssue({ code: 'custom', path: [key], message });
      for (const name of [step.station ?? []].flat()) {
        if (!stations.includes(name))
          complain('station', `"${name}" is not on this link${suggestion(name, stations)}`);
      }
      if (step.fault === 'partition' && step.station === undefined)
        complain('fault', 'a partition needs `station`: those on one side of it');
      const hitsFrames = ['drop', 'noise', 'duplicate'].includes(step.fault);
      for (const key of ['rate', 'count'] as const) {
        if (!hitsFrames && key in step) complain(key, 'goes only with drop, noise and duplicate');
      }
      if (step.fault === 'clear' && (step.for ?? step.station) !== undefined)
        complain('fault', 'clear ends every fault of the link, and takes nothing more');
    });
}

/** A frame that noise has hit fails its check sequence, so to every station it is a lost one. */
export function faultOf(step: FaultStep, everyStation: readonly string[], nowUs: number): Fault | undefined {
  if (step.fault === 'clear') return undefined;
  return {
    kind: step.fault === 'noise' ? 'drop' : step.fault,
    stations: [step.station ?? everyStation].flat(),
    untilUs: step.for === undefined ? NEVER : nowUs + durationUs(step.for),
    rate: step.rate ?? (step.fault === 'noise' ? NOISE_RATE : 1),
    framesLeft: step.count ?? Number.MAX_SAFE_INTEGER,
  };
}
