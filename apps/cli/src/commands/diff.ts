import { type Comparison, describeTime, diffRuns, openRun, type StoredRun } from '@plctwin/analysis';
import type { TwinEvent } from '@plctwin/kernel';
import { eventLine } from '../event-lines';
import { print, printable } from '../output';
import { withProgress } from '../progress';
import { withRun } from '../reexecuted';
import type { StoreOptions } from '../stored';

export function diff(first: string, second: string, options: StoreOptions): Promise<void> {
  return withRun(first, options, async (a) => {
    const b = await openRun(a.store, second);
    const comparison = await withProgress('comparing', (effort) => diffRuns(a, b, effort));
    await print(
      options.json ? [JSON.stringify({ type: 'compared', ...comparison })] : report(a, b, comparison),
    );
  });
}

function report(
  runA: StoredRun,
  runB: StoredRun,
  { runs, ends, identical, partings, tags }: Comparison,
): string[] {
  if (identical) return [`Runs ${runs[0]} and ${runs[1]} hold the same events.`];
  const line = (event: TwinEvent | null): string => (event ? eventLine(event) : ' nothing more');
  return [
    printable(`a is ${runs[0]}, up to ${describeTime(runA, ends[0])}`),
    printable(`b is ${runs[1]}, up to ${describeTime(runB, ends[1])}`),
    ...partings.flatMap(({ cell, seq, t, a, b }) => [
      '',
      `Cell ${cell} parts at ${describeTime(runA, t)}, event ${seq}:`,
      `  a ${line(a)}`,
      `  b ${line(b)}`,
    ]),
    '',
    tags.length > 0 ? 'Tags that end differently:' : 'Every tag ends the same.',
    ...tags.map(({ device, name, a, b }) => `  ${device}:${name}  a ${a ?? 'none'}, b ${b ?? 'none'}`),
  ];
}
