import { BadInput, durationSchema, formatDuration, type Problem, type SourceFile } from '@plctwin/device-kit';
import type { Input } from '@plctwin/kernel';
import { z } from 'zod';
import { checkAction } from './actions';
import { inFileOrder } from './load-plant';
import type { Plant } from './plant';
import { YamlFile } from './yaml-file';

/** Who sent the inputs that come from a scenario file. */
export const BY_SCENARIO = 'scenario';

export interface Scenario {
  readonly file: string;
  /** The last instant of the run. */
  readonly untilUs?: number;
  /** In order of time, and of the file where times are equal. */
  readonly steps: readonly Step[];
}

export interface Step extends Input {
  readonly line: number;
}

const timeSchema = z.preprocess((value) => (value === 0 ? '0' : value), durationSchema());
const scenarioSchema = z.strictObject({
  until: timeSchema.optional(),
  steps: z.array(z.unknown()).nullish(),
});
const stepSchema = z.looseObject({ at: timeSchema, device: z.string() });

/** Reads a scenario for a plant. Throws BadInput with every problem found. */
export function loadScenario(file: SourceFile, plant: Plant): Scenario {
  const problems: Problem[] = [];
  const yaml = new YamlFile(file, problems);
  const untilUs = yaml.check(scenarioSchema, yaml.content, [])?.until;
  const written = (yaml.content as { steps?: unknown } | null)?.steps;

  const steps = (Array.isArray(written) ? written : []).flatMap((value: unknown, index): Step[] => {
    const key = ['steps', index];
    const step = yaml.check(stepSchema, value, key);
    const { at: _at, device, ...action } = (value ?? {}) as Record<string, unknown>;
    if (typeof device === 'string') {
      for (const fault of checkAction(plant, device, action))
        yaml.problem([...key, ...fault.key], fault.cause);
    }
    if (!step) return [];
    if (untilUs !== undefined && step.at > untilUs && 'expect' in action) {
      yaml.problem([...key, 'at'], `this would never be checked: the run ends at ${formatDuration(untilUs)}`);
    }
    return [
      { t: step.at, device: step.device, data: { ...action, by: BY_SCENARIO }, line: yaml.lineOf(key) },
    ];
  });

  if (problems.length > 0) throw new BadInput(inFileOrder(problems));
  return { file: file.name, untilUs, steps: steps.sort((a, b) => a.t - b.t) };
}
