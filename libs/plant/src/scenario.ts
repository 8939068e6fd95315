import {
  BadInput,
  durationSchema,
  formatDuration,
  type KeyPath,
  type Problem,
  type SourceFile,
} from '@plctwin/device-kit';
import type { Input } from '@plctwin/kernel';
import * as z from 'zod';
import { checkAction } from './actions';
import { inFileOrder } from './load-plant';
import type { Plant } from './plant';
import { likeThis } from './validation';
import { YamlFile } from './yaml-file';

/** Who sent the inputs that come from a scenario file. */
export const BY_SCENARIO = 'scenario';

export interface Scenario {
  readonly file: string;
  /** The last instant of the run. */
  readonly untilUs?: number;
  /** In order of time, and of the file where times are equal. */
  readonly steps: readonly Step[];
  readonly warnings: readonly Problem[];
}

export interface Step extends Input {
  readonly line: number;
}

const scenarioSchema = z.strictObject(
  {
    until: durationSchema().optional(),
    steps: z.array(z.unknown()).nullish(),
  },
  likeThis('with until: and steps:'),
);
const stepSchema = z.looseObject(
  { at: durationSchema(), device: z.string() },
  likeThis('such as { at: 1s, device: plc, switch: stop }'),
);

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
    if (typeof device === 'string') yaml.checkWith(action, key, () => checkAction(plant, device, action));
    warnOfBackslash(yaml, [...key, 'send', 'text']);
    if (!step) return [];
    if (untilUs !== undefined && step.at > untilUs) {
      const end = `the run ends at ${formatDuration(untilUs)}`;
      if ('expect' in action) yaml.problem([...key, 'at'], `this would never be checked: ${end}`);
      else yaml.problem([...key, 'at'], `this step comes too late: ${end}`, 'warning');
    }
    return [
      { t: step.at, device: step.device, data: { ...action, by: BY_SCENARIO }, line: yaml.lineOf(key) },
    ];
  });

  const found = inFileOrder(problems);
  if (found.some(({ severity }) => severity !== 'warning')) throw new BadInput(found);
  return { file: file.name, untilUs, steps: steps.sort((a, b) => a.t - b.t), warnings: found };
}

function warnOfBackslash(yaml: YamlFile, key: KeyPath): void {
  const text = yaml.scalarAt(key);
  const escape = text?.type === 'QUOTE_DOUBLE' ? undefined : /\\[rnx]/.exec(text?.source ?? '')?.[0];
  if (escape)
    yaml.problem(
      key,
      `${escape} is sent as it stands; it is an escape only between double quotes`,
      'warning',
    );
}
