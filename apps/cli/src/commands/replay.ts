import { type Difference, openRun, replayCell } from '@plctwin/analysis';
import type { TwinEvent } from '@plctwin/kernel';
import { eventLine } from '../event-lines';
import { FAILED, printResult } from '../output';
import { type StoreOptions, withStore } from '../stored';

export function replay(reference: string, options: StoreOptions): Promise<void> {
  return withStore(options, async (store) => {
    const run = await openRun(store, reference);
    const { id, events, cells } = run.summary;
    let identical = true;
    for (const [place, layout] of run.plant.cells.entries()) {
      const difference = await replayCell(run, layout, cells[place]);
      if (!difference) continue;
      identical = false;
      await printResult(options, { type: 'difference', ...difference }, describe(difference));
    }
    const text = identical
      ? `Run ${id} replays identically: ${events} events.`
      : `Run ${id} differs from its replay.`;
    await printResult(options, { type: 'replayed', run: id, identical, events }, text);
    if (!identical) process.exitCode = FAILED;
  });
}

function describe({ cell, seq, stored, replayed, altered }: Difference): string {
  const line = (event: TwinEvent | null): string => (event ? eventLine(event) : 'nothing');
  const cause = altered ? 'was changed after it was stored' : 'comes out differently';
  return `Event ${seq} of cell ${cell} ${cause}.\n  stored:   ${line(stored)}\n  replayed: ${line(replayed)}`;
}
