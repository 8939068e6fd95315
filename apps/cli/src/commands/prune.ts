import { hostname, userInfo } from 'node:os';
import { expiredRuns, removeRun } from '@plctwin/analysis';
import { BadInput, suggestion } from '@plctwin/device-kit';
import type { RunSummary, Store } from '@plctwin/store';
import { BAD_INPUT, type JsonOption, printable, printResult } from '../output';
import { withProgress } from '../progress';
import { exitInOrderOnSignal } from '../interrupt';
import { type StoreOptions, withStore } from '../stored';

interface PruneOptions extends StoreOptions {
  /** In milliseconds. */
  readonly olderThan?: number;
  readonly keep?: number;
  readonly plant?: string;
  readonly archive?: string;
  readonly drop?: boolean;
  readonly dryRun?: boolean;
  readonly log?: boolean;
}

export function prune(references: readonly string[], options: PruneOptions): Promise<void> {
  if (options.log) return withStore(options, (store) => printRemovals(store, options));
  const { olderThan, keep, plant, archive, drop, dryRun } = options;
  if (references.length > 0 ? (olderThan ?? keep ?? plant) !== undefined : (olderThan ?? keep) === undefined)
    throw new BadInput('either name the runs, or choose them with --older-than or --keep');
  if (archive === undefined && !drop && !dryRun)
    throw new BadInput('say what becomes of them: --archive FOLDER, or --drop');
  exitInOrderOnSignal();
  return withStore(options, async (store) => {
    const chosen = await chosenRuns(store, references, options);
    if (chosen.length === 0) console.error('No run is due.');
    for (const run of chosen) {
      await pruneOne(store, run, options).catch((error: unknown) => {
        // One run that must stay does not keep the others.
        if (!(error instanceof BadInput)) throw error;
        console.error(printable(error.problems.length > 0 ? error.message : `error: ${error.message}`));
        process.exitCode = BAD_INPUT;
      });
    }
  });
}

async function chosenRuns(
  store: Store,
  references: readonly string[],
  options: PruneOptions,
): Promise<RunSummary[]> {
  const { olderThan: olderThanMs, keep, plant } = options;
  if (references.length > 0) {
    const named = await Promise.all(references.map((reference) => store.runs.find(reference)));
    return [...new Map(named.map((run) => [run.id, run])).values()];
  }
  const runs = await store.runs.list();
  const plants = runs.map((run) => run.plant);
  if (plant !== undefined && !plants.includes(plant))
    console.error(printable(`No run is of plant "${plant}"${suggestion(plant, plants)}`));
  return expiredRuns(runs, { olderThanMs, keep, plant });
}

async function pruneOne(store: Store, summary: RunSummary, options: PruneOptions): Promise<void> {
  const { id: run, plant, events } = summary;
  if (options.dryRun && summary.state !== 'running')
    return printResult(
      options,
      { type: 'due', run, plant, events },
      `Would remove run ${run} of plant ${plant}: ${events} events.`,
    );
  const archive = await withProgress(`Archiving ${run}`, (effort) =>
    removeRun({ store, summary }, whoAmI(), options.archive, effort),
  );
  const text = archive === null ? `Dropped run ${run}.` : `Archived run ${run} as ${archive}`;
  await printResult(options, { type: 'removed', run, plant, events, archive }, printable(text));
}

async function printRemovals(store: Store, options: JsonOption): Promise<void> {
  for (const { run, plant, events, head, archive, removedAt, removedBy } of await store.runs.removals()) {
    await printResult(
      options,
      { type: 'removed', run, plant, events, archive, head, time: removedAt, by: removedBy },
      printable(
        `${removedAt.toISOString()}  ${removedBy}  ${run}  ${plant}  ${events} events  ${archive ?? 'dropped'}`,
      ),
    );
  }
}

function whoAmI(): string {
  try {
    return `${userInfo().username}@${hostname()}`;
  } catch {
    // A container's user need not have a name.
    return `${process.getuid?.() ?? 'unknown'}@${hostname()}`;
  }
}
