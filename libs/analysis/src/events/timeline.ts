import type { Buckets, RunSummary } from '@plctwin/store';
import { type DecodedEvent, decoded } from './event-page';
import type { RunRecord, Span } from './selection';

/** The faults or the commands of one bucket. */
export interface Mark {
  readonly kind: 'fault' | 'command';
  readonly count: number;
  readonly first: DecodedEvent;
}

export interface Timeline extends Required<Span> {
  readonly bucketUs: number;
  /** In order of time. A bucket without any has no mark. */
  readonly marks: readonly Mark[];
}

/** Cuts a span, or else the whole run, into at most `count` buckets. */
export function bucketsOf(summary: RunSummary, span: Span, count: number): Buckets & Required<Span> {
  const { fromUs = 0, toUs = summary.endUs } = span;
  return { fromUs, toUs, widthUs: Math.max(1, Math.ceil((toUs + 1 - fromUs) / count)) };
}

export async function timeline(
  { store, summary }: RunRecord,
  span: Span & { devices?: readonly string[] },
  bucketCount: number,
): Promise<Timeline> {
  const buckets = bucketsOf(summary, span, bucketCount);
  const { fromUs, toUs, widthUs } = buckets;
  const ranges = await store.events.ranges(summary.id, fromUs, toUs);
  const counts = await store.lookup.marks(summary.id, ranges, buckets, span.devices);
  const marks = counts.map(({ kind, count, first }) => ({ kind, count, first: decoded(first) }));
  return { fromUs, toUs, bucketUs: widthUs, marks: marks.sort((a, b) => a.first.t - b.first.t) };
}
