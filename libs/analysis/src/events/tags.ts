import { tagOf } from '@plctwin/store';
import type { RunRecord } from './selection';

export interface RecordedTag {
  readonly cell: string;
  readonly device: string;
  readonly name: string;
}

/** The tags that these devices, or all, have reported. */
export async function recordedTags(
  { store, summary }: RunRecord,
  devices?: readonly string[],
): Promise<RecordedTag[]> {
  return (await store.lookup.topics(summary.id, devices)).flatMap(({ cell, device, topic }) => {
    const name = tagOf(topic);
    return name === undefined ? [] : [{ cell, device, name }];
  });
}

/** What each of some tags held just before an instant; null for one that had not been reported. */
export async function valuesBefore(
  { store, summary }: RunRecord,
  tags: readonly RecordedTag[],
  tUs = 0,
): Promise<(number | null)[]> {
  if (tUs === 0) return tags.map(() => null);
  const seqs = new Map(
    (await store.events.ranges(summary.id, tUs)).map(({ cell, afterSeq }) => [cell, afterSeq]),
  );
  const values: (number | null)[] = [];
  for (const { cell, device, name } of tags)
    values.push(await store.lookup.tagValue(summary.id, device, name, seqs.get(cell) ?? 0));
  return values;
}

/** As a condition names it. Neither a device's name nor a tag's has a dot. */
export function tagPath({ device, name }: Pick<RecordedTag, 'device' | 'name'>): string {
  return `${device}.${name}`;
}
