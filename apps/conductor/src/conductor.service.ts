import { Inject, Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import {
  Bus,
  type ClockChange,
  type ClockState,
  ENVIRONMENT,
  type InputReply,
  type LiveInput,
  Log,
  Probes,
  shardOf,
} from '@plctwin/bus';
import { type Input, SECOND } from '@plctwin/kernel';
import { checkAction, deviceOf } from '@plctwin/plant';
import { CellConductor } from './cell-conductor';
import type { ConductorEnvironment } from './environment';
import { Fenced } from './interruptions';
import { Lanes } from './lanes';
import { Meters } from './meters';
import { Pacer } from './pacer';
import { type OpenedRun, RunSource } from './run-source';

/** Uncommitted events that a shard may hold, shared among its cells. */
const MAX_BACKLOG = 20_000;
/** A request that is open for longer than this means that something is away. */
const STALLED_MS = 3000;
const SHORTEST_TICK_MS = 5;
const LONGEST_TICK_MS = 200;

/** Conducts the cells of one shard. They share the pacer and the lanes, but never wait for each other. */
@Injectable()
export class ConductorService implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly pacer: Pacer;
  private readonly cells = new Map<string, CellConductor>();
  private run: OpenedRun | undefined;
  private running: Promise<unknown> | undefined;
  private started = false;

  constructor(
    @Inject(ENVIRONMENT) private readonly environment: ConductorEnvironment,
    @Inject(RunSource) private readonly source: RunSource,
    @Inject(Bus) private readonly bus: Bus,
    @Inject(Meters) private readonly meters: Meters,
    @Inject(Log) private readonly log: Log,
    @Inject(Probes) probes: Probes,
  ) {
    this.pacer = new Pacer(environment.PLCTWIN_SPEED, environment.PLCTWIN_PAUSED);
    probes.require('cells', () => this.whyNotReady());
    meters.gauge(
      'plctwin_lag_seconds',
      'How far the hindmost cell is behind the paced time',
      () => this.lagUs() / SECOND,
    );
    meters.gauge(
      'plctwin_virtual_seconds',
      'Virtual time of the hindmost cell',
      () => this.hindmostUs() / SECOND,
    );
    meters.gauge('plctwin_journal_backlog_events', 'Events that are not yet committed', () =>
      [...this.cells.values()].reduce((sum, { epoch }) => sum + (epoch?.outbox.backlog ?? 0), 0),
    );
  }

  onApplicationBootstrap(): void {
    this.conduct().catch((error: unknown) => {
      // A conductor that was replaced must not claim its cells back, so it ends.
      this.log.error(error instanceof Fenced ? error.message : error);
      process.exit(1);
    });
  }

  async onModuleDestroy(): Promise<void> {
    for (const cell of this.cells.values()) cell.stop();
    if (this.started) await this.running;
  }

  submit(runId: string, inputs: readonly LiveInput[]): Promise<InputReply[]> {
    const { run } = this;
    if (!run) throw new Error('the run is not open yet');
    return Promise.all(
      inputs.map((input) => {
        if (runId !== run.id) return { error: `run ${runId} has ended` };
        const { by: _by, id: _id, ...action } = input.data;
        const [complaint] = checkAction(run.plant, input.device, action);
        if (complaint) return { error: complaint.cause };
        const cell = this.cells.get(deviceOf(run.plant, input.device).cell);
        return (
          cell?.inputs.submit(input) ?? {
            error: `${input.device} is not in this shard; check PLCTWIN_SHARDS`,
          }
        );
      }),
    );
  }

  setClock(change: ClockChange): ClockState {
    return this.pacer.change(change, this.foremostUs());
  }

  private async conduct(): Promise<void> {
    const { PLCTWIN_SHARD, PLCTWIN_SHARDS } = this.environment;
    const run = await this.source.open();
    const layouts = run.plant.cells.filter((_, place) => shardOf(place, PLCTWIN_SHARDS) === PLCTWIN_SHARD);
    // A tick costs a round in every busy cell, so a large shard trades some latency for fewer and fuller rounds.
    const tickMs = Math.min(LONGEST_TICK_MS, SHORTEST_TICK_MS + run.plant.devices.size / PLCTWIN_SHARDS / 8);
    const lanes = new Lanes(
      this.bus,
      PLCTWIN_SHARD,
      run.id,
      Math.min(tickMs - SHORTEST_TICK_MS, LONGEST_TICK_MS / 2),
    );
    const maxBacklog = Math.max(200, MAX_BACKLOG / layouts.length);
    const stage = { run, lanes, pacer: this.pacer, meters: this.meters, maxBacklog };

    const steps = new Map<string, Input[]>(layouts.map(({ name }) => [name, []]));
    for (const step of run.steps) steps.get(deviceOf(run.plant, step.device).cell)?.push(step);
    for (const layout of layouts)
      this.cells.set(layout.name, new CellConductor(stage, layout, steps.get(layout.name) ?? [], this.log));
    this.run = run;

    const runs: Promise<void>[] = [];
    const loaded = Promise.all(
      [...this.cells.values()].map((cell) => new Promise<void>((done) => runs.push(cell.run(done)))),
    );
    this.running = Promise.all(runs);
    await Promise.race([loaded, this.running]);
    this.pacer.start(this.foremostUs(), tickMs);
    this.started = true;
    this.log.info(`conducting ${layouts.length} cells of run ${run.id}`);
    await this.running;
  }

  private whyNotReady(): string | undefined {
    const wait = this.bus.longestWait;
    if (wait && wait.ms > STALLED_MS) return `no answer on ${wait.subject}`;
    if (!this.started) return 'loading';
    return [...this.cells.values()].some(({ epoch, ended }) => !epoch && !ended) ? 'recovering' : undefined;
  }

  private foremostUs(): number {
    return [...this.cells.values()].reduce(
      (most, cell) => Math.max(most, cell.epoch?.scheduler.horizonUs ?? cell.reachedUs),
      0,
    );
  }

  private hindmostUs(): number {
    return [...this.cells.values()].reduce(
      (least, cell) => Math.min(least, cell.reachedUs),
      this.foremostUs(),
    );
  }

  private lagUs(): number {
    const pacedUs = Math.min(this.pacer.limitUs, this.run?.untilUs ?? 0);
    return this.pacer.limitUs === Infinity || this.cells.size === 0
      ? 0
      : Math.max(0, pacedUs - this.hindmostUs());
  }
}
