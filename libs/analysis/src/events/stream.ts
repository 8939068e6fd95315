import { setTimeout as sleep } from 'node:timers/promises';
import type { TwinEvent } from '@plctwin/kernel';
import { type CellHead, isLive } from '@plctwin/store';
import { breathe, type Effort } from '../effort';
import { type RunRecord, type Selection, textFilter } from './selection';

const POLL_MS = 200;
/** A writer that was killed is back well within this time. */
const GIVE_UP_MS = 30_000;

/** The selected events in pages, by time and then by cell. Of a running run, those that were stored when it was opened. */
export async function* selectedEvents(
  { store, summary }: RunRecord,
  selection: Selection,
  effort: Effort = {},
): AsyncGenerator<TwinEvent[]> {
  const { fromUs = 0, toUs = summary.endUs } = selection;
  const ranges = (await store.events.ranges(summary.id, selection.fromUs, selection.toUs)).map(
    (range, place) => ({
      ...range,
      throughSeq: Math.min(range.throughSeq, summary.cells[place].seq),
    }),
  );
  const lanes = await store.lookup.lanes(summary.id, ranges, selection);
  const matches = textFilter(selection);
  for await (const page of store.events.merged(summary.id, lanes, selection)) {
    yield page.filter(matches);
    await breathe(effort, (page[page.length - 1].t - fromUs) / (Math.min(toUs, summary.endUs) + 1 - fromUs));
  }
}

/**
 * The same, and then whatever is stored next, until the run or the span has ended. Each cell's events are in order,
 * but cells do not wait for each other.
 */
export async function* followedEvents(
  { store, summary }: RunRecord,
  selection: Selection,
): AsyncGenerator<TwinEvent[]> {
  const { fromUs, toUs } = selection;
  const matches = textFilter(selection);
  const mayGoOn = (head: CellHead): boolean =>
    head.committedUs <= (toUs ?? Infinity) &&
    (isLive(head) || (summary.state === 'running' && !head.closed && head.silentMs < GIVE_UP_MS));
  for (let reached: number[] = []; ; await sleep(POLL_MS)) {
    const heads = await store.runs.heads(summary.id);
    const ranges = (await store.events.ranges(summary.id, fromUs, toUs)).map((range, place) => ({
      ...range,
      afterSeq: Math.max(range.afterSeq, reached[place] ?? 0),
    }));
    const grown = ranges.filter(({ afterSeq, throughSeq }) => afterSeq < throughSeq);
    if (grown.length > 0)
      for await (const page of store.events.merged(summary.id, grown, selection)) yield page.filter(matches);
    reached = ranges.map(({ throughSeq }) => throughSeq);
    if (!heads.some(mayGoOn)) return;
  }
}
