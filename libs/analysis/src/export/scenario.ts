import { BadInput, ExpectationEvent, formatDuration, type Values } from '@plctwin/device-kit';
import { INPUT, isEvent, type TwinEvent } from '@plctwin/kernel';
import { PrinterLineEvent } from '@plctwin/peripherals';
import { MAX_FILE_BYTES } from '@plctwin/plant';
import { TagEvent } from '@plctwin/plc';
import type { Effort } from '../effort';
import { selectedEvents, type Selection } from '../events';
import type { StoredRun } from '../stored-run';

/** Besides each tag's last change and each printer's last line, a scenario checks this many of the latest. */
const RECENT_CHECKS = 1000;

interface Step {
  readonly t: number;
  readonly device: string;
  readonly action: Record<string, unknown>;
}

/**
 * A scenario that gives a run's inputs again, and expects its tags and printed lines. The inputs are all those since
 * power-on; the selection's devices and its start only narrow what is expected.
 */
export async function* scenarioOf(
  run: StoredRun,
  selection: Selection,
  effort: Effort,
): AsyncGenerator<string> {
  const { id, plant, endUs } = run.summary;
  const { fromUs = 0, devices } = selection;
  const toUs = Math.min(selection.toUs ?? endUs, endUs);
  const changeUs = run.revisions.at(1)?.fromUs ?? Infinity;
  if (changeUs <= toUs)
    throw new BadInput(
      `run ${id} changes a program at ${formatDuration(changeUs)}, which a scenario cannot; fork at 0s and export that`,
    );
  const inputs = new Inputs();
  const checks = new Checks();
  const types = [INPUT, ExpectationEvent.type, TagEvent.type, PrinterLineEvent.type];
  for await (const page of selectedEvents(run, { toUs, types }, effort)) {
    for (const event of page) {
      if (event.type === INPUT) inputs.add(event);
      else if (isEvent(event, ExpectationEvent)) inputs.judge(event);
      else if (event.t >= fromUs && (devices?.includes(event.device) ?? true)) checks.add(event);
    }
  }
  // At equal times the checks come first: they are about the instant before.
  const steps = [...checks.steps(), ...inputs.steps()].sort((a, b) => a.t - b.t);
  const text = [
    `# Run ${id} of plant ${plant}: its inputs, and what came of them.`,
    `until: ${formatDuration(Math.max(toUs, steps.at(-1)?.t ?? 0))}`,
    steps.length === 0 ? 'steps: []' : 'steps:',
    ...steps.map(lineOf),
    '',
  ].join('\n');
  if (Buffer.byteLength(text) > MAX_FILE_BYTES) throw tooLong();
  yield text;
}

/** The recorded inputs as steps, without the expectations that failed. */
class Inputs {
  private readonly all: Step[] = [];
  private bytes = 0;

  add({ t, device, data: { by: _by, id: _id, ...action } }: TwinEvent): void {
    this.all.push({ t, device, action });
    if ((this.bytes += lineOf({ t, device, action }).length) > MAX_FILE_BYTES) throw tooLong();
  }

  judge({ t, device, data }: TwinEvent<{ operand: string; ok: boolean }>): void {
    if (data.ok) return;
    for (let at = this.all.length - 1; this.all[at]?.t === t; at--) {
      const { action } = this.all[at];
      if (this.all[at].device !== device || action.expect === undefined) continue;
      const { [data.operand]: _failed, ...others } = action.expect as Values;
      if (Object.keys(others).length > 0) action.expect = others;
      else delete action.expect;
    }
  }

  steps(): Step[] {
    return this.all.filter(({ action }) => Object.keys(action).length > 0);
  }
}

/** Tags and printed lines, each expected one microsecond after its event, since a step comes first in its instant. */
class Checks {
  private recent: TwinEvent[] = [];
  private readonly last = new Map<string, TwinEvent>();

  add(event: TwinEvent): void {
    this.last.set(`${event.device} ${operandOf(event)}`, event);
    if (this.recent.push(event) === 2 * RECENT_CHECKS) this.recent = this.recent.slice(RECENT_CHECKS);
  }

  steps(): Step[] {
    const steps = new Map<string, Step & { action: { expect: Record<string, unknown> } }>();
    for (const event of [...this.recent.slice(-RECENT_CHECKS), ...this.last.values()]) {
      const { t, device, data } = event;
      const step = steps.get(`${t} ${device}`) ?? { t: t + 1, device, action: { expect: {} } };
      step.action.expect[operandOf(event)] = data.value ?? data.text;
      steps.set(`${t} ${device}`, step);
    }
    return [...steps.values()];
  }
}

function operandOf(event: TwinEvent): string {
  return isEvent(event, TagEvent) ? event.data.name : 'line';
}

function lineOf({ t, device, action }: Step): string {
  return `  - ${flow({ at: formatDuration(t), device, ...action })}`;
}

/** YAML on one line. Other text is quoted, with escapes for all but ASCII, so that no reader or editor changes it. */
function flow(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(flow).join(', ')}]`;
  if (typeof value === 'object' && value !== null)
    return `{ ${Object.entries(value)
      .map(([key, member]) => `${flow(key)}: ${flow(member)}`)
      .join(', ')} }`;
  if (
    typeof value === 'string' &&
    /^(?!(null|true|false)$)([a-z][\w.-]*( [\w.]+)?|[\d.]+(us|ms|s|min|h))$/i.test(value)
  )
    return value;
  return JSON.stringify(value).replace(
    /[^ -~]|(?<=.)[[{]/g,
    (sign) => `\\u${sign.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

function tooLong(): BadInput {
  return new BadInput(
    `these inputs would make a scenario larger than the limit of ${MAX_FILE_BYTES >> 20} MiB; end it earlier, or export a bundle`,
  );
}
