import type { Place } from '@plctwin/device-kit';
import { INPUT, type TwinEvent } from '@plctwin/kernel';
import { describeEvent, isFaultEvent } from '@plctwin/plant';
import type { Cause } from '../answers';

/** One step of a story, with what led to it. */
export interface Finding extends Omit<Cause, 'id' | 'effect' | 'depth'> {
  readonly causes: readonly Finding[];
  /** The operand that changed. */
  readonly place?: Place;
  /** The module through which it came. */
  readonly module?: string;
}

/** `text` by default is the event, decoded. */
export function eventFinding(
  event: TwinEvent,
  causes: readonly Finding[] = [],
  text = describeEvent(event),
): Finding {
  const kind = isFaultEvent(event) ? 'fault' : event.type === INPUT ? 'input' : 'event';
  const { t, device } = event;
  return {
    kind,
    t,
    device,
    text: event.type === INPUT ? `input ${device}:${event.seq}, ${text}` : text,
    event,
    causes,
  };
}

/** Events, each of which led to the one before it. Those that are undefined are left out. */
export function eventChain(
  events: readonly (TwinEvent | undefined)[],
  end: readonly Finding[] = [],
): readonly Finding[] {
  return events.reduceRight((causes, event) => (event ? [eventFinding(event, causes)] : causes), end);
}

export function* allOf(findings: readonly Finding[]): Generator<Finding> {
  for (const finding of findings) {
    yield finding;
    yield* allOf(finding.causes);
  }
}

/** In reading order, and no deeper than `maxDepth`. */
export function numbered(root: Finding, maxDepth: number): Cause[] {
  const list: Cause[] = [];
  const add = (
    { causes, place: _place, module: _module, ...told }: Finding,
    effect: number | null,
    depth: number,
  ): void => {
    const id = list.length + 1;
    const { t, device } = told;
    if (depth === maxDepth) {
      list.push({
        id,
        effect,
        depth,
        kind: 'limit',
        t,
        device,
        text: `the story goes on beyond the depth of ${maxDepth}`,
      });
      return;
    }
    list.push({ id, effect, depth, ...told });
    for (const cause of causes) add(cause, id, depth + 1);
  };
  add(root, null, 0);
  return list;
}
