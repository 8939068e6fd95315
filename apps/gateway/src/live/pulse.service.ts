import { setTimeout as sleep } from 'node:timers/promises';
import { Inject, Injectable } from '@nestjs/common';
import type { Pulse } from '@plctwin/analysis';
import { Log } from '@plctwin/bus';
import { isLive, Store } from '@plctwin/store';
import { Observable, share, ReplaySubject } from 'rxjs';
import { ClockService } from './clock.service';
import { LiveRunService } from './live-run.service';

const PULSE_MS = 200;
/** A part that takes longer is reported as away, so that the pulse itself goes on. */
const PATIENCE_MS = 3000;
const MAX_STALE_NAMED = 10;

/** Tells how far the live run has come. It looks only while somebody listens, and once for all of them. */
@Injectable()
export class PulseService {
  readonly pulse$ = new Observable<Pulse>((listener) => {
    void (async () => {
      for (; !listener.closed; await sleep(PULSE_MS)) listener.next(await this.take());
    })();
  }).pipe(share({ connector: () => new ReplaySubject(1) }));

  constructor(
    @Inject(LiveRunService) private readonly live: LiveRunService,
    @Inject(ClockService) private readonly clock: ClockService,
    @Inject(Store) private readonly store: Store,
    @Inject(Log) private readonly log: Log,
  ) {}

  private async take(): Promise<Pulse> {
    const run = this.live.run$.value?.id;
    if (run === undefined) return {};
    const [heads, clock] = await Promise.all([
      this.ifInTime(this.store.runs.heads(run)),
      this.ifInTime(this.clock.tell({}, PATIENCE_MS)),
    ]);
    const stale = heads?.filter((head) => !isLive(head)).map(({ cell }) => cell) ?? [];
    return {
      run,
      clock: clock && { speed: clock.speed, paused: clock.paused },
      record: heads && {
        endUs: heads.reduce((last, { committedUs }) => Math.max(last, committedUs - 1), 0),
        events: heads.reduce((sum, { seq }) => sum + seq, 0),
        staleCells: stale.length,
        someStale: stale.slice(0, MAX_STALE_NAMED),
      },
    };
  }

  private async ifInTime<T>(work: Promise<T>): Promise<T | undefined> {
    const settled = work.catch((error: unknown) => void this.log.warn(error));
    return Promise.race([settled, sleep(PATIENCE_MS, undefined, { ref: false })]);
  }
}
