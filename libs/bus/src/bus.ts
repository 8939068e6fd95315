import { randomUUID } from 'node:crypto';
import { VERSION } from '@plctwin/record';
import { connect, Events, type Msg, type NatsConnection } from 'nats';
import type { Call, CommitNotice, Service } from './calls';
import { connectionOptions, type NatsEnvironment } from './environment';
import { Assembly, toParts } from './parts';

const FIRST_TIMEOUT_MS = 1000;
const LONGEST_TIMEOUT_MS = 4000;
/** After "no responders" or an error, which come at once. */
const RETRY_MS = 100;

/** More than these would not fit into one message. */
const MAX_ANNOUNCED_EVENTS = 4000;

export interface Address {
  readonly service: Service;
  readonly shard: number;
}

/** A reply on the wire. */
export interface Answer {
  readonly value?: unknown;
  readonly error?: string;
}

interface Pending {
  readonly subject: string;
  readonly parts: readonly Buffer[];
  readonly sinceMs: number;
  readonly resolve: (value: unknown) => void;
  timeoutMs: number;
  timer?: NodeJS.Timeout;
}

/** A process's one connection to NATS. It waits for a server that is absent, and never gives up on one that left. */
export class Bus {
  readonly connection: Promise<NatsConnection>;
  private client: NatsConnection | undefined;
  private online = false;
  private readonly prefix: string;
  private readonly inbox: string;
  private readonly pending = new Map<string, Pending>();
  private readonly replies = new Assembly();
  private readonly reconnectListeners = new Set<() => void>();
  private requests = 0;

  constructor(
    environment: NatsEnvironment,
    name: string,
    private readonly warn: (message: string) => void,
  ) {
    // Services of different versions do not hear each other, so in a rolling upgrade the plant waits for the last.
    this.prefix = `svc.${environment.PLCTWIN_SITE}.${VERSION.replaceAll('.', '-')}`;
    this.inbox = `${this.prefix}.reply.${randomUUID()}`;
    this.connection = connect({
      ...connectionOptions(environment),
      name: `plctwin-${name}`,
      inboxPrefix: `${this.prefix}.inbox`,
      waitOnFirstConnect: true,
      maxReconnectAttempts: -1,
      ignoreAuthErrorAbort: true,
      reconnectTimeWait: 250,
      timeout: 5000,
      pingInterval: 2000,
      noAsyncTraces: true,
    }).then((client) => this.attach(client));
  }

  get connected(): boolean {
    return this.online;
  }

  /** How long the oldest open request has waited, and what it asks. */
  get longestWait(): { subject: string; ms: number } | undefined {
    const [oldest] = this.pending.values();
    return oldest && { subject: oldest.subject, ms: performance.now() - oldest.sinceMs };
  }

  subjectOf({ service, shard }: Address, call: string): string {
    return `${this.prefix}.${service}.${shard}.${call}`;
  }

  /** Asks again and again until there is an answer, or until `signal` ends it. */
  request<Request, Reply>(
    to: Address,
    call: Call<Request, Reply>,
    request: Request,
    signal?: AbortSignal,
  ): Promise<Reply> {
    const replyTo = `${this.inbox}.${++this.requests}`;
    const answered = new Promise<unknown>((resolve, reject) => {
      const subject = this.subjectOf(to, call.name);
      this.pending.set(replyTo, {
        subject,
        parts: toParts(request),
        sinceMs: performance.now(),
        resolve,
        timeoutMs: FIRST_TIMEOUT_MS,
      });
      signal?.addEventListener('abort', () => {
        this.forget(replyTo);
        reject(new Error(`${to.service} does not answer`));
      });
    });
    this.attempt(replyTo);
    return answered as Promise<Reply>;
  }

  answer(replyTo: string, answer: Answer): void {
    if (this.online) for (const part of toParts(answer)) this.client?.publish(replyTo, part);
  }

  announce(notice: CommitNotice): void {
    if (!this.online) return;
    const parts = (notice.events?.length ?? 0) > MAX_ANNOUNCED_EVENTS ? [] : toParts(notice);
    this.client?.publish(
      `${this.prefix}.committed`,
      parts.length === 1 ? parts[0] : toParts({ run: notice.run })[0],
    );
  }

  async onCommit(listener: (notice: CommitNotice) => void): Promise<void> {
    const assembly = new Assembly();
    (await this.connection).subscribe(`${this.prefix}.committed`, {
      callback(error, { data }): void {
        const notice = error ? undefined : assembly.add(data);
        if (notice) listener(notice.value as CommitNotice);
      },
    });
  }

  onReconnect(listener: () => void): void {
    this.reconnectListeners.add(listener);
  }

  async close(): Promise<void> {
    this.online = false;
    for (const replyTo of this.pending.keys()) this.forget(replyTo);
    await this.client?.close();
  }

  private attach(client: NatsConnection): NatsConnection {
    this.client = client;
    client.subscribe(`${this.inbox}.*`, { callback: (error, message) => error ?? this.receive(message) });
    void this.watch(client);
    this.resume();
    return client;
  }

  private async watch(client: NatsConnection): Promise<void> {
    for await (const { type, data } of client.status()) {
      if (type === Events.Error) this.warn(`NATS reports ${String(data)}`);
      if (type === Events.Disconnect) {
        this.online = false;
        this.warn('NATS is away; waiting for it');
      }
      if (type === Events.Reconnect) {
        this.resume();
        for (const listener of this.reconnectListeners) listener();
      }
    }
  }

  /** What was published during an outage has vanished without an error. */
  private resume(): void {
    this.online = true;
    for (const replyTo of this.pending.keys()) this.attempt(replyTo);
  }

  private attempt(replyTo: string): void {
    const request = this.pending.get(replyTo);
    if (!request || !this.online) return;
    for (const part of request.parts) this.client?.publish(request.subject, part, { reply: replyTo });
    this.retryAfter(replyTo, request, request.timeoutMs);
    request.timeoutMs = Math.min(2 * request.timeoutMs, LONGEST_TIMEOUT_MS);
  }

  private retryAfter(replyTo: string, request: Pending, delayMs: number): void {
    clearTimeout(request.timer);
    request.timer = setTimeout(() => this.attempt(replyTo), delayMs);
  }

  private receive({ subject, data }: Msg): void {
    const request = this.pending.get(subject);
    if (!request) return;
    // An empty message is the server's "no responders".
    const answer = data.length === 0 ? { error: '' } : (this.replies.add(data)?.value as Answer | undefined);
    if (answer?.error !== undefined) {
      request.timeoutMs = FIRST_TIMEOUT_MS;
      this.retryAfter(subject, request, RETRY_MS * request.parts.length);
    } else if (answer) {
      this.forget(subject);
      request.resolve(answer.value);
    }
  }

  private forget(replyTo: string): void {
    clearTimeout(this.pending.get(replyTo)?.timer);
    this.pending.delete(replyTo);
  }
}
