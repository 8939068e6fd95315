import { type Bus, eventMessage, type Log, type MesMessage, messageOf, type Publication } from '@plctwin/bus';
import { SECOND, type TwinEvent } from '@plctwin/kernel';
import { type CellHead, Feed, type Store } from '@plctwin/store';
import type { NatsConnection } from 'nats';
import type { GatewayEnvironment } from '../environment';
import type { LiveRun } from '../live/live-run.service';
import { RETAINED_TYPES, StreamRefusal, TwinStream } from './twin-stream';

const IN_FLIGHT = 500;
/** Plain subscribers get each attempt that the stream refuses, so those are few. */
const AFTER_REFUSAL_MS = 10_000;
/** How far back a gateway that has just started publishes the events that the stream does not keep. */
const LOOK_BACK_US = 60 * SECOND;

export interface PublisherParts {
  readonly environment: GatewayEnvironment;
  readonly store: Store;
  readonly bus: Bus;
  readonly log: Log;
  readonly onHeads: (heads: readonly CellHead[]) => void;
  readonly onPublished: (count: number) => void;
}

/** Publishes one run's committed events on twin.*. After any trouble with NATS it asks the stream where to go on. */
export class Publisher {
  private feed: Feed | undefined;
  private outOfStep = true;
  private notBeforeMs = 0;
  /** By cell, the last seq that has gone out, and the last that the stream holds. */
  private readonly published = new Map<string, number>();
  private retained = new Map<string, number>();

  constructor(
    readonly run: LiveRun,
    readonly publication: Publication,
    private readonly parts: PublisherParts,
  ) {}

  get inStep(): boolean {
    return !this.outOfStep && this.feed !== undefined;
  }

  offer(events: readonly TwinEvent[] | undefined): void {
    if (events) this.feed?.offer(events);
    else this.feed?.poll();
  }

  loseStep(): void {
    this.outOfStep = true;
  }

  /** Does nothing unless it is out of step. */
  async getInStep(): Promise<void> {
    const { bus, store, environment, log, onHeads } = this.parts;
    if (this.inStep || !bus.connected || performance.now() < this.notBeforeMs) return;
    await this.stop();
    this.outOfStep = false;
    const client = await bus.connection;
    const stream = client.info?.jetstream ? await TwinStream.open(client, environment) : undefined;
    if (!stream) log.warn('this NATS server has no JetStream, so there is no stream TWIN');
    this.retained = (await stream?.filledThrough(this.run.plant, this.run.id)) ?? this.published;
    const cursors = new Map<string, number>();
    for (const head of await store.runs.heads(this.run.id)) cursors.set(head.cell, await this.cursorOf(head));
    const read = (events: readonly TwinEvent[]): Promise<void> =>
      this.publish(client, stream, events).catch((error: unknown) => {
        this.loseStep();
        if (error instanceof StreamRefusal) this.notBeforeMs = performance.now() + AFTER_REFUSAL_MS;
        throw error;
      });
    const trouble = (error: unknown): void => log.warn(`publishing waits: ${messageOf(error)}`);
    this.feed = new Feed(store, this.run.id, { read, heads: onHeads, trouble }, cursors);
  }

  async drain(): Promise<void> {
    await this.getInStep();
    await this.feed?.drain();
  }

  async stop(): Promise<void> {
    const { feed } = this;
    this.feed = undefined;
    await feed?.stop();
  }

  /** Just before the first event that either the stream or plain subscribers still lack. */
  private async cursorOf({ cell, committedUs }: CellHead): Promise<number> {
    const { events } = this.parts.store;
    const afterSeq = this.retained.get(cell) ?? 0;
    const fromUs = committedUs - LOOK_BACK_US;
    const throughSeq =
      this.published.get(cell) ??
      Math.max(afterSeq, fromUs > 0 ? await events.lastSeqBefore(this.run.id, cell, fromUs) : 0);
    this.published.set(cell, throughSeq);
    if (afterSeq >= throughSeq) return throughSeq;
    const [missing] = await events.page(
      this.run.id,
      { cell, afterSeq, throughSeq },
      { types: RETAINED_TYPES },
      1,
    );
    return missing ? missing.seq - 1 : throughSeq;
  }

  private async publish(
    client: NatsConnection,
    stream: TwinStream | undefined,
    events: readonly TwinEvent[],
  ): Promise<void> {
    for (let start = 0; start < events.length; start += IN_FLIGHT) {
      if (this.outOfStep || !this.parts.bus.connected) throw new Error('NATS is away');
      const window = events.slice(start, start + IN_FLIGHT);
      const kept: MesMessage[] = [];
      const acks: Promise<boolean>[] = [];
      for (const event of window) {
        const isRetained = stream !== undefined && RETAINED_TYPES.includes(event.type);
        if (event.seq <= ((isRetained ? this.retained : this.published).get(event.cell) ?? 0)) continue;
        const message = eventMessage(this.publication, event);
        if (isRetained) acks.push(stream.append(message, kept[kept.push(message) - 2]));
        else client.publish(message.subject, message.payload, { headers: message.headers });
      }
      const [stored] = await Promise.all([Promise.all(acks), window.length === IN_FLIGHT && client.flush()]);
      // Another plant's gateway writes to the same stream, and came between.
      for (const message of kept.filter((_, index) => !stored[index]))
        await stream?.append(message, undefined);
      for (const { cell, seq } of window)
        this.published.set(cell, Math.max(seq, this.published.get(cell) ?? 0));
      this.parts.onPublished(window.length);
    }
  }
}
