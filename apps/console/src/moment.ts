import type { Topology } from '@plctwin/analysis';
import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import { address, type Query, withQuery } from './address';
import { clockTime, timeParam } from './time';
import { type Fetched, useFetched } from './use-fetched';

/** These stay in the address from one page of a run to the next. */
const CARRIED = ['at', 'from', 'to', 'why', 'why-at'];

/** The run and the instant that every page shows: the live run's latest, or a chosen one of a stored run. */
export class Moment {
  constructor(
    readonly run: string,
    readonly topology: Topology,
    readonly endUs: number,
    /** Undefined while it follows the live run. */
    readonly chosenUs: number | undefined,
    /** Changes whenever the live run has stored more. */
    readonly beat?: string,
  ) {}

  get isLive(): boolean {
    return this.chosenUs === undefined;
  }

  get atUs(): number {
    return this.chosenUs ?? this.endUs;
  }

  api(route: string, query: Query = {}): string {
    return withQuery(`/api/runs/${this.run}/${route}`, query);
  }

  /** Another page at this moment. */
  link(page: string, query: Query = {}): string {
    const carried = [...address.value.searchParams].filter(([key]) => CARRIED.includes(key));
    const path = this.isLive ? `/${page}` : this.storedPath(page);
    return withQuery(path, query, new URLSearchParams(carried));
  }

  /** A page of this run at a fixed instant; by default the page that is open. */
  linkAt(us: number, page?: string, query: Query = {}): string {
    const { pathname, searchParams } = address.value;
    const kept = [...searchParams].filter(([key]) => page === undefined || CARRIED.includes(key));
    const path = this.storedPath(page ?? pathname.replace(/^(\/runs\/[^/]+)?\/?/, ''));
    return withQuery(path, { ...query, at: timeParam(us) }, new URLSearchParams(kept));
  }

  clock(us: number, decimals?: number): string {
    return clockTime(this.topology.localStartMs, us, decimals);
  }

  private storedPath(page: string): string {
    return `/runs/${this.run}${page && `/${page}`}`;
  }
}

export const MomentContext = createContext<Moment | undefined>(undefined);

export function useMoment(): Moment {
  return useContext(MomentContext) as Moment;
}

/** A route of the run, kept at the moment. `timeKey` is what the route calls the instant. */
export function useAtMoment<Reply>(
  route: string,
  query: Query = {},
  { timeKey = 'at', liveRestMs = 0, moving = {} as Query } = {},
): Fetched<Reply> {
  const moment = useMoment();
  return useFetched(moment.api(route, query), {
    moving: { ...moving, [timeKey]: timeParam(moment.chosenUs) },
    beat: moment.beat,
    restMs: moment.isLive ? liveRestMs : 0,
  });
}
