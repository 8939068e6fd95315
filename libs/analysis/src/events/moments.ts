import { BadInput, suggestion } from '@plctwin/device-kit';
import { isEvent, type TwinEvent } from '@plctwin/kernel';
import { TagEvent } from '@plctwin/plc';
import type { Effort } from '../effort';
import { parseCondition } from './condition';
import type { RunRecord, Span } from './selection';
import { selectedEvents } from './stream';
import { type RecordedTag, recordedTags, tagPath, valuesBefore } from './tags';

/** The change of a tag with which a condition became true, and all the tags of that condition at that instant. */
export interface Moment extends TwinEvent {
  readonly values: Readonly<Record<string, number | null>>;
}

/** Every moment in a span at which a condition on tags became true. Tags that change in one instant change together. */
export async function* moments(
  record: RunRecord,
  condition: string,
  { fromUs, toUs, devices }: Span & { devices?: readonly string[] },
  effort: Effort = {},
): AsyncGenerator<Moment> {
  const known = await recordedTags(record);
  const tags: RecordedTag[] = [];
  const holds = parseCondition(condition, (written) => {
    const tag = namedTag(known, written, devices);
    return tags.includes(tag) ? tags.indexOf(tag) : tags.push(tag) - 1;
  });
  if (tags.length === 0) throw new BadInput('the condition names no tag');
  const places = new Map(tags.map((tag, place) => [tagPath(tag), place]));
  const values = await valuesBefore(record, tags, fromUs);
  let held = Boolean(holds(values));
  const selection = { fromUs, toUs, devices: tags.map(({ device }) => device), types: [TagEvent.type] };
  // A page never ends in the middle of an instant.
  for await (const page of selectedEvents(record, selection, effort)) {
    let change: TwinEvent | undefined;
    for (const [index, event] of page.entries()) {
      const place = isEvent(event, TagEvent)
        ? places.get(tagPath({ device: event.device, name: event.data.name }))
        : undefined;
      if (place !== undefined) [change, values[place]] = [event, event.data.value as number];
      if (!change || page[index + 1]?.t === event.t) continue;
      const holdsNow = Boolean(holds(values));
      if (holdsNow && !held)
        yield { ...change, values: Object.fromEntries([...places].map(([path, at]) => [path, values[at]])) };
      [held, change] = [holdsNow, undefined];
    }
  }
}

/** `device.tag`, `device:tag`, or a name that only one tag of `devices` has. */
function namedTag(known: readonly RecordedTag[], written: string, devices?: readonly string[]): RecordedTag {
  const path = written.replace(':', '.');
  const found = known.filter(
    (tag) => tagPath(tag) === path || (tag.name === path && (devices?.includes(tag.device) ?? true)),
  );
  if (found.length === 1) return found[0];
  if (found.length > 1)
    throw new BadInput(
      `several devices have a tag "${written}"; write ${found.slice(0, 2).map(tagPath).join(' or ')}`,
    );
  const candidates = known.map((tag) => (path.includes('.') ? tagPath(tag) : tag.name));
  throw new BadInput(`the run has no tag "${written}"${suggestion(path, candidates)}`);
}
