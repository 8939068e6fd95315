import { useLayoutEffect, useMemo, useState } from 'preact/hooks';
import { type Query, withQuery } from './address';
import { type Refusal, request } from './api';

const RETRY_MS = 1500;

export interface Fetched<Reply> {
  readonly data?: Reply;
  readonly error?: string;
}

export interface Freshness {
  /** The part of the query that moves with time. While a newer answer is on its way, the older one stays. */
  readonly moving?: Query;
  /** Asks again whenever this changes. */
  readonly beat?: string | number;
  /** The least pause between two requests. */
  readonly restMs?: number;
}

/**
 * Keeps one answer up to date. Only one request is ever on its way, and the next one asks for the latest state, so a
 * slow browser or line sees fewer states and never a backlog.
 */
export function useFetched<Reply>(url: string | undefined, freshness: Freshness = {}): Fetched<Reply> {
  const [shown, setShown] = useState<Fetched<Reply> & { url?: string }>({});
  const follower = useMemo(
    () => new Follower<Reply>((fetched) => setShown({ ...fetched, url }), freshness.restMs),
    [url],
  );
  const [path, search] = url?.split('?') ?? [];
  const wanted = url && withQuery(path, freshness.moving ?? {}, new URLSearchParams(search));
  useLayoutEffect(() => () => follower.stop(), [follower]);
  useLayoutEffect(() => void (wanted && follower.want(wanted)), [follower, wanted, freshness.beat]);
  return shown.url === url ? shown : {};
}

class Follower<Reply> {
  private readonly stopping = new AbortController();
  private wanted: string | undefined;
  private isBusy = false;
  private data: Reply | undefined;

  constructor(
    private readonly show: (fetched: Fetched<Reply>) => void,
    private readonly restMs = 0,
  ) {}

  want(url: string): void {
    this.wanted = url;
    if (!this.isBusy) void this.catchUp();
  }

  stop(): void {
    this.stopping.abort();
  }

  private async catchUp(): Promise<void> {
    const { signal } = this.stopping;
    this.isBusy = true;
    while (this.wanted !== undefined && !signal.aborted) {
      const url = this.wanted;
      this.wanted = undefined;
      let [error, restMs] = [undefined as string | undefined, this.restMs];
      try {
        this.data = await request<Reply>(url, { signal });
      } catch (thrown) {
        const { message, mayPass } = thrown as Refusal;
        [error, restMs] = [message, RETRY_MS];
        if (mayPass) this.wanted ??= url;
        else this.data = undefined;
      }
      if (!signal.aborted) this.show({ data: this.data, error });
      await new Promise((resolve) => setTimeout(resolve, restMs));
    }
    this.isBusy = false;
  }
}
