import {
  eventPage,
  followedEvents,
  moments,
  openRecord,
  type RunRecord,
  selectedEvents,
  type Selection,
  selectionOf,
  type WrittenSelection,
} from '@plctwin/analysis';
import type { TwinEvent } from '@plctwin/kernel';
import { calendarTime } from '@plctwin/record';
import { eventLine } from '../event-lines';
import { eventJson, print, printable, printResult, seconds } from '../output';
import { withProgress } from '../progress';
import { noteIfCutOff, type StoreOptions, withStore } from '../stored';

interface EventsOptions extends StoreOptions, WrittenSelection {
  readonly follow?: boolean;
  readonly limit?: number;
  readonly last?: number;
  readonly when?: string;
}

export function events(reference: string, options: EventsOptions): Promise<void> {
  return withStore(options, async (store) => {
    const record = await openRecord(store, reference);
    const selection = await selectionOf(record, options);
    if (options.when !== undefined) await printMoments(record, options.when, selection, options);
    else if (options.last !== undefined)
      await printEvents([await lastEvents(record, selection, options.last)], options);
    else if (options.follow) await printEvents(followedEvents(record, selection), options);
    else
      await withProgress('Reading', (effort) =>
        printEvents(selectedEvents(record, selection, effort), options),
      );
    noteIfCutOff(record.summary);
  });
}

async function printEvents(
  pages: AsyncIterable<readonly TwinEvent[]> | Iterable<readonly TwinEvent[]>,
  { json, limit = Infinity }: EventsOptions,
): Promise<void> {
  let left = limit;
  for await (const page of pages) {
    await print(page.slice(0, left).map(json ? eventJson : eventLine));
    if ((left -= page.length) <= 0) return;
  }
}

async function lastEvents(record: RunRecord, selection: Selection, count: number): Promise<TwinEvent[]> {
  const found: TwinEvent[] = [];
  for (let cursor: string | undefined; found.length < count;) {
    const page = await eventPage(record, selection, { order: 'newest', limit: count - found.length, cursor });
    found.push(...page.events);
    if (page.next === null) break;
    cursor = page.next;
  }
  return found.reverse();
}

async function printMoments(
  record: RunRecord,
  condition: string,
  selection: Selection,
  options: EventsOptions,
): Promise<void> {
  let count = 0;
  await withProgress('Searching', async (effort) => {
    for await (const moment of moments(record, condition, selection, effort)) {
      const values = Object.entries(moment.values).map(([tag, value]) => `${tag} = ${value ?? 'unknown'}`);
      await printResult(
        options,
        moment,
        printable(
          `${seconds(moment.t)}  ${calendarTime(record.summary.startMs, moment.t)}  ${values.join(', ')}`,
        ),
      );
      if (++count === options.limit) return;
    }
  });
  if (count === 0) console.error('The condition never became true.');
}
