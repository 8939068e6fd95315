import { BadInput, suggestion } from '@plctwin/device-kit';
import type { TagBucket } from '@plctwin/store';
import type { RunRecord, Span } from './selection';
import { recordedTags } from './tags';
import { bucketsOf } from './timeline';

export interface Trend {
  readonly tag: string;
  /** Its value as the span begins; null before the first scan. */
  readonly initial: number | null;
  /** One for each bucket in which it changed. The least and greatest value keep a short spike visible. */
  readonly points: readonly TagBucket[];
}

export interface Trends extends Required<Span> {
  readonly device: string;
  readonly bucketUs: number;
  readonly trends: readonly Trend[];
}

/** Some tags of a device, or all that it has reported, thinned to at most `pointCount` points each. */
export async function trends(
  { store, summary }: RunRecord,
  wanted: Span & { device: string; tags?: readonly string[] },
  pointCount: number,
): Promise<Trends> {
  const { device } = wanted;
  const buckets = bucketsOf(summary, wanted, pointCount);
  const { fromUs, toUs, widthUs } = buckets;
  const tags = await recordedTags({ store, summary }, [device]);
  const reported = tags.map(({ name }) => name);
  const ranges = await store.events.ranges(summary.id, fromUs, toUs);
  const range = ranges.find(({ cell }) => cell === tags[0]?.cell);
  const found: Trend[] = [];
  for (const tag of new Set(wanted.tags ?? reported)) {
    if (!range || !reported.includes(tag))
      throw new BadInput(`${device} has reported no tag "${tag}"${suggestion(tag, reported)}`);
    found.push({
      tag,
      initial: await store.lookup.tagValue(summary.id, device, tag, range.afterSeq),
      points: await store.lookup.tagBuckets(summary.id, device, tag, range, buckets),
    });
  }
  return { device, fromUs, toUs, bucketUs: widthUs, trends: found };
}
