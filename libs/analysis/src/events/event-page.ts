import { BadInput } from '@plctwin/device-kit';
import type { TwinEvent } from '@plctwin/kernel';
import { describeEvent, isFaultEvent } from '@plctwin/plant';
import type { Position } from '@plctwin/store';
import { type RunRecord, type Selection, textFilter } from './selection';

/** A search for text reads this many events at a time, and hands back what it has after `MAX_SEARCHED`. */
const SEARCH_STRIDE = 2000;
const MAX_SEARCHED = 50_000;

export interface DecodedEvent extends TwinEvent {
  /** In an engineer's words. */
  readonly text: string;
  readonly fault: boolean;
}

export interface Paging {
  readonly order: 'oldest' | 'newest';
  readonly limit: number;
  /** The `next` of the page before. */
  readonly cursor?: string;
}

export interface EventPage {
  readonly events: readonly DecodedEvent[];
  /** The cursor of the following page; null at the end. A search for text may give a short page before that. */
  readonly next: string | null;
}

export function decoded(event: TwinEvent): DecodedEvent {
  return { ...event, text: describeEvent(event), fault: isFaultEvent(event) };
}

export async function eventPage(
  { store, summary }: RunRecord,
  selection: Selection,
  { order, limit, cursor }: Paging,
): Promise<EventPage> {
  const backwards = order === 'newest';
  const stride = selection.text ? Math.max(SEARCH_STRIDE, limit + 1) : limit + 1;
  const matches = textFilter(selection);
  const found: TwinEvent[] = [];
  let beyond = cursor === undefined ? undefined : positionOf(cursor);
  for (let searched = 0; searched < MAX_SEARCHED && found.length <= limit; searched += stride) {
    const { fromUs, toUs } = narrowed(selection, beyond, backwards);
    const ranges = await store.events.ranges(summary.id, fromUs, toUs);
    const read = await store.lookup.window(summary.id, ranges, selection, {
      backwards,
      limit: stride,
      beyond,
    });
    found.push(...read.filter(matches));
    beyond = read.at(stride - 1);
    if (!beyond) break;
  }
  const last = found.length > limit ? found[limit - 1] : beyond;
  return {
    events: found.slice(0, limit).map(decoded),
    next: last ? `${last.t}.${last.cell}.${last.seq}` : null,
  };
}

function narrowed(selection: Selection, beyond: Position | undefined, backwards: boolean): Selection {
  if (!beyond) return selection;
  const { fromUs = 0, toUs = Infinity } = selection;
  return backwards
    ? { ...selection, toUs: Math.min(toUs, beyond.t) }
    : { ...selection, fromUs: Math.max(fromUs, beyond.t) };
}

function positionOf(cursor: string): Position {
  const [, t, cell, seq] = /^(\d{1,15})\.([a-z0-9-]+)\.(\d{1,15})$/.exec(cursor) ?? [];
  if (!cell) throw new BadInput('cursor: give the "next" of an earlier page');
  return { t: Number(t), cell, seq: Number(seq) };
}
