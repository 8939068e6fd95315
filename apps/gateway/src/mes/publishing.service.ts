import { setTimeout as sleep } from 'node:timers/promises';
import { Inject, Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Bus, ENVIRONMENT, LIVE_PREFIX, Log, messageOf, Probes } from '@plctwin/bus';
import { type CellHead, Store } from '@plctwin/store';
import { Counter } from 'prom-client';
import type { GatewayEnvironment } from '../environment';
import { type LiveRun, LiveRunService } from '../live/live-run.service';
import { type CellStatus, cellStatus, STATUS_INTERVAL_MS, statusMessage } from './cell-status';
import { Publisher } from './publisher';

const CHECK_MS = 100;

/** Keeps a publisher going for the live run, and tells the MES how fresh each cell's values are. */
@Injectable()
export class PublishingService implements OnApplicationBootstrap, OnModuleDestroy {
  private publisher: Publisher | undefined;
  private heads: readonly CellHead[] = [];
  private headsAtMs = 0;
  private readonly published: Counter;
  private running: Promise<void> | undefined;
  private stopping = false;

  constructor(
    @Inject(ENVIRONMENT) private readonly environment: GatewayEnvironment,
    @Inject(LiveRunService) private readonly live: LiveRunService,
    @Inject(Store) private readonly store: Store,
    @Inject(Bus) private readonly bus: Bus,
    @Inject(Log) private readonly log: Log,
    @Inject(Probes) probes: Probes,
  ) {
    probes.require('publishing', () => (this.publisher?.inStep ? undefined : 'not in step with the stream'));
    this.published = new Counter({
      name: 'plctwin_published_events_total',
      help: 'Events put on twin.*',
      registers: [probes.metrics],
    });
  }

  get statuses(): CellStatus[] {
    const { publisher } = this;
    const isCurrent = performance.now() - this.headsAtMs < STATUS_INTERVAL_MS;
    return publisher ? this.heads.map((head) => cellStatus(publisher.publication, head, isCurrent)) : [];
  }

  onApplicationBootstrap(): void {
    this.bus.onReconnect(() => this.publisher?.loseStep());
    void this.bus.onCommit(({ run, events }) => {
      if (run === this.publisher?.run.id) this.publisher.offer(events);
    });
    setInterval(() => void this.publishStatuses(), STATUS_INTERVAL_MS).unref();
    this.running = this.keepPublishing();
  }

  async onModuleDestroy(): Promise<void> {
    this.stopping = true;
    await this.running;
    await this.finishRun().catch((error: unknown) => this.log.warn(error));
  }

  private async keepPublishing(): Promise<void> {
    while (!this.stopping) {
      try {
        const run = this.live.run$.value;
        if (run && run !== this.publisher?.run) {
          await this.finishRun();
          this.publisher = this.publisherOf(run);
        }
        await this.publisher?.getInStep();
      } catch (error) {
        this.log.warn(`publishing waits: ${messageOf(error)}`);
      }
      await sleep(CHECK_MS);
    }
  }

  private async finishRun(): Promise<void> {
    await this.publisher?.drain();
    await this.publisher?.stop();
    await this.publishStatuses();
    this.heads = [];
    if (this.bus.connected) await (await this.bus.connection).flush();
  }

  private publisherOf(run: LiveRun): Publisher {
    const { environment, store, bus, log } = this;
    const publication = {
      prefix: LIVE_PREFIX,
      plant: run.plant.name,
      run: run.id,
      startMs: run.plant.startMs,
    };
    const onHeads = (heads: readonly CellHead[]): void => {
      this.heads = heads;
      this.headsAtMs = performance.now();
    };
    return new Publisher(run, publication, {
      environment,
      store,
      bus,
      log,
      onHeads,
      onPublished: (n) => this.published.inc(n),
    });
  }

  private async publishStatuses(): Promise<void> {
    if (!this.bus.connected) return;
    const client = await this.bus.connection;
    for (const status of this.statuses) {
      const { subject, payload, headers } = statusMessage((this.publisher as Publisher).publication, status);
      client.publish(subject, payload, { headers });
    }
  }
}
