import {
  describeTime,
  type Difference,
  type Effort,
  parseTime,
  partOf,
  replayCell,
  scanAt,
  statesAt,
  type StoredRun,
  valuesAt,
  versionNote,
} from '@plctwin/analysis';
import { BadInput } from '@plctwin/device-kit';
import type { TwinEvent } from '@plctwin/kernel';
import { VERSION } from '@plctwin/record';
import { eventLine } from '../event-lines';
import { FAILED, print, printable, printResult } from '../output';
import { withProgress } from '../progress';
import { withRun } from '../reexecuted';
import { scanLines, stateLines } from '../state-lines';
import type { StoreOptions } from '../stored';

interface ReplayOptions extends StoreOptions {
  readonly at?: string;
  readonly read?: string[];
  readonly device?: string[];
  readonly trace?: boolean;
}

export function replay(reference: string, options: ReplayOptions): Promise<void> {
  const { at, read, device, trace } = options;
  if (at === undefined && (read ?? device ?? trace) !== undefined)
    throw new BadInput('--read, --device and --trace need a time; add --at, as in --at 03:12 or --at end');
  return withRun(reference, options, (run) =>
    withProgress('replaying', async (effort) => {
      if (at === undefined) return compare(run, options, effort);
      const t = parseTime(at, run);
      if (read) await showValues(run, t, read, options, effort);
      if (trace) await showScans(run, t, options, effort);
      else if (!read || device) await showState(run, t, options, effort);
    }),
  );
}

async function showValues(
  run: StoredRun,
  t: number,
  operands: string[],
  options: ReplayOptions,
  effort: Effort,
): Promise<void> {
  for (const read of await valuesAt(run, t, operands, effort))
    await printResult(
      options,
      read,
      printable(`${read.device}:${read.operand} = ${JSON.stringify(read.value)}`),
    );
}

async function showState(
  run: StoredRun,
  t: number,
  { json, device }: ReplayOptions,
  effort: Effort,
): Promise<void> {
  const states = await statesAt(run, t, device, effort);
  if (json) return print(states.map((state) => JSON.stringify(state)));
  await print([`Run ${run.summary.id} at ${describeTime(run, t)}`, ...states.flatMap(stateLines)]);
}

async function showScans(
  run: StoredRun,
  t: number,
  { json, device }: ReplayOptions,
  effort: Effort,
): Promise<void> {
  const cpus = [...run.plant.devices.values()]
    .filter(({ type }) => type.service === 'cpu')
    .map(({ name }) => name);
  for (const cpu of device ?? cpus) {
    const { t: scanUs, steps, omitted } = await scanAt(run, cpu, t, effort);
    if (scanUs === null) console.error(`${cpu} was not scanning at ${describeTime(run, t)}.`);
    else if (json) await print(steps.map((step) => JSON.stringify({ device: cpu, t: scanUs, ...step })));
    else await print([`${cpu}, the scan of ${describeTime(run, scanUs)}`, ...scanLines(steps), '']);
    if (omitted > 0) console.error(`${omitted} more steps of ${cpu} are not shown.`);
  }
}

async function compare(run: StoredRun, options: ReplayOptions, effort: Effort): Promise<void> {
  const { id, events, cells, state, version } = run.summary;
  const differences: Difference[] = [];
  for (const [place, layout] of run.plant.cells.entries()) {
    const difference = await replayCell(run, layout, cells[place], partOf(effort, place, cells.length));
    if (!difference) continue;
    differences.push(difference);
    await printResult(options, { type: 'difference', ...difference }, describe(difference));
  }
  const identical = differences.length === 0;
  const lines = [
    identical ? `Run ${id} replays identically: ${events} events.` : `Run ${id} differs from its replay.`,
  ];
  if (versionNote(run) !== undefined && differences.some(({ altered }) => !altered))
    lines.push(printable(`It was stored by plctwin ${version}; the models of ${VERSION} give other events.`));

  const record = {
    type: 'replayed',
    run: id,
    identical,
    events,
    state,
    storedBy: version,
    replayedBy: VERSION,
  };
  await printResult(options, record, lines.join(' '));
  if (!identical) process.exitCode = FAILED;
}

function describe({ cell, seq, stored, replayed, altered }: Difference): string {
  const line = (event: TwinEvent | null): string => (event ? eventLine(event) : 'nothing');
  const cause = altered ? 'was changed after it was stored' : 'comes out differently';
  return `Event ${seq} of cell ${cell} ${cause}.\n  stored:   ${line(stored)}\n  replayed: ${line(replayed)}`;
}
