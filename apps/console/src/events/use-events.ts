import type { EventPage } from '@plctwin/analysis';
import type { Query } from '../address';
import { useAtMoment } from '../moment';
import type { Fetched } from '../use-fetched';

/** The latest events up to the moment, newest first. */
export function useEvents(query: Query, liveRestMs = 0): Fetched<EventPage> {
  return useAtMoment('events', { ...query, order: 'newest' }, { timeKey: 'to', liveRestMs });
}
