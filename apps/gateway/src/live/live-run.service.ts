import { setTimeout as sleep } from 'node:timers/promises';
import { Inject, Injectable, type OnApplicationBootstrap, ServiceUnavailableException } from '@nestjs/common';
import { ENVIRONMENT, Log, Probes } from '@plctwin/bus';
import type { Plant } from '@plctwin/plant';
import { Store } from '@plctwin/store';
import { BehaviorSubject } from 'rxjs';
import type { GatewayEnvironment } from '../environment';
import { ReexecutionService } from '../runs/reexecution.service';

const LOOK_MS = 500;

export interface LiveRun {
  readonly id: string;
  readonly plant: Plant;
}

/** The run that this gateway stands for: the one that its environment names, or else the latest live one. */
@Injectable()
export class LiveRunService implements OnApplicationBootstrap {
  readonly run$ = new BehaviorSubject<LiveRun | undefined>(undefined);

  constructor(
    @Inject(ENVIRONMENT) private readonly environment: GatewayEnvironment,
    @Inject(Store) private readonly store: Store,
    @Inject(ReexecutionService) private readonly runs: ReexecutionService,
    @Inject(Log) private readonly log: Log,
    @Inject(Probes) probes: Probes,
  ) {
    probes.require('postgres', () => store.check());
    probes.require('run', () => (this.run$.value ? undefined : 'none has begun yet'));
  }

  get current(): LiveRun {
    if (!this.run$.value) throw new ServiceUnavailableException('no run has begun yet');
    return this.run$.value;
  }

  onApplicationBootstrap(): void {
    void this.watch();
  }

  private async watch(): Promise<void> {
    const { PLCTWIN_RUN } = this.environment;
    while (PLCTWIN_RUN === undefined || !this.run$.value) {
      try {
        const id = PLCTWIN_RUN ?? (await this.store.runs.latestLive())?.id;
        if (id !== undefined && id !== this.run$.value?.id) {
          this.run$.next({ id, plant: (await this.runs.open(id)).plant });
        }
      } catch (error) {
        this.log.warn(error);
      }
      await sleep(LOOK_MS);
    }
  }
}
