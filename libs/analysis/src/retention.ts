import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { BadInput } from '@plctwin/device-kit';
import { headDigest, type RunSummary } from '@plctwin/store';
import { Bundle, bundleFile, bundleOf } from './bundle';
import { type Effort, partOf } from './effort';
import type { RunRecord } from './events';
import { writeWhole } from './write-whole';

const LOCK_NOT_AVAILABLE = '55P03';

/** A run goes only if every rule that is given lets it go. */
export interface Retention {
  readonly plant?: string;
  /** Since anything was last written to it. */
  readonly olderThanMs?: number;
  /** This many of each plant's newest runs stay. */
  readonly keep?: number;
}

/** The runs that a policy lets go, of all runs, oldest first. One that is running, or may be again, is never among them. */
export function expiredRuns(
  runs: readonly RunSummary[],
  { plant, olderThanMs = 0, keep = 0 }: Retention,
): RunSummary[] {
  const newer = new Map<string, number>();
  const hasNewerLiveRun = new Set<string>();
  const expired = runs.toReversed().filter((run) => {
    const rank = newer.get(run.plant) ?? 0;
    // During an outage, the plant's latest live run looks interrupted.
    const mayResume =
      run.kind === 'live' && !hasNewerLiveRun.has(run.plant) && run.cells.some(({ closed }) => !closed);
    newer.set(run.plant, rank + 1);
    if (run.kind === 'live') hasNewerLiveRun.add(run.plant);
    const isOld = rank >= keep && idleMs(run) >= olderThanMs;
    return isOld && run.plant === (plant ?? run.plant) && run.state !== 'running' && !mayResume;
  });
  return expired.reverse();
}

function idleMs({ createdAt, cells }: RunSummary): number {
  return cells.reduce(
    (least, { silentMs }) => Math.min(least, silentMs),
    Math.max(0, Date.now() - createdAt.getTime()),
  );
}

/**
 * Removes a run, and leaves a record of that. With a folder, it first becomes a bundle there, which is read back and
 * checked. Returns that bundle's path. Throws BadInput, and keeps the run, if anything is amiss.
 */
export async function removeRun(
  record: RunRecord,
  by: string,
  folder: string | undefined,
  effort: Effort = {},
): Promise<string | null> {
  const { store, summary } = record;
  if (summary.state === 'running') throw new BadInput(`run ${summary.id} is running, and is kept`);
  const archive =
    folder === undefined ? null : await archiveRun(record, resolve(folder, `${summary.id}.bundle`), effort);
  await store.runs.drop(summary, by, archive).catch((error: NodeJS.ErrnoException) => {
    throw error.code === LOCK_NOT_AVAILABLE
      ? new BadInput(`the store is busy, and run ${summary.id} is kept; try again`)
      : error;
  });
  return archive;
}

/** An archive that is already there is never written over, and will do if it is of this very record. */
async function archiveRun(record: RunRecord, path: string, effort: Effort): Promise<string> {
  if (!existsSync(path)) await writeWhole(path, bundleOf(record, partOf(effort, 0, 2)));
  await Bundle.read(bundleFile(path, Infinity), async (bundle) => {
    if (headDigest(bundle.header.cells) !== headDigest(record.summary.cells))
      throw new BadInput([{ file: path, cause: 'it holds another record; move it away' }]);
    await bundle.verify(partOf(effort, 1, 2));
  });
  return path;
}
