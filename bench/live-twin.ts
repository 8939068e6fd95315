import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import type { TwinEvent } from '@plctwin/kernel';
import { connect, type NatsConnection } from 'nats';

/** Drives the built product from outside, as a user does. The benchmarks and the end-to-end tests share this. */

const PLCTWIN = resolve('bin/plctwin.js');

export type Files = Readonly<Record<string, string | Uint8Array>>;

export interface Ready {
  readonly run: string;
  readonly nats: string;
  readonly postgres: string;
  readonly http: string;
  readonly token: string;
  /** Kept up to date as children are restarted. */
  readonly pids: Record<string, number>;
  readonly probes: Readonly<Record<string, string>>;
}

export interface Outcome {
  readonly status: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

/** Polls until the probe gives something. The time limit guards against a hang; it measures nothing. */
export async function eventually<T>(
  probe: () => T | Promise<T>,
  what = String(probe),
  limitMs = 90_000,
): Promise<NonNullable<T>> {
  for (const startedMs = Date.now(); Date.now() - startedMs < limitMs; await sleep(25)) {
    const result = await probe();
    if (result) return result;
  }
  throw new Error(`Gave up waiting for ${what}`);
}

/** A temporary working folder, with its own store. */
export class Workspace {
  readonly path = mkdtempSync(join(tmpdir(), 'plctwin-'));
  private readonly twins: LiveTwin[] = [];

  constructor(
    files: Files = {},
    private readonly environment: NodeJS.ProcessEnv = {},
  ) {
    this.write(files);
  }

  write(files: Files): void {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(join(this.path, name)), { recursive: true });
      writeFileSync(join(this.path, name), content);
    }
  }

  spawn(args: readonly string[]): ChildProcessWithoutNullStreams {
    const env = { ...process.env, NATS_URL: '', DATABASE_URL: '', ...this.environment };
    return spawn(process.execPath, [PLCTWIN, ...args], { cwd: this.path, env });
  }

  async plctwin(...args: string[]): Promise<Outcome> {
    const child = this.spawn(args);
    const output = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr'] as const)
      child[name].setEncoding('utf8').on('data', (text: string) => (output[name] += text));
    const [status] = (await once(child, 'close')) as [number | null];
    return { status, ...output };
  }

  /** The JSON Lines of a command that must succeed. */
  async json<Line = TwinEvent>(...args: string[]): Promise<Line[]> {
    const { status, stdout, stderr } = await this.plctwin(...args, '--json');
    if (status !== 0)
      throw new Error(`plctwin ${args.join(' ')} exited with ${status}: ${stderr}${stdout.slice(-1000)}`);
    return stdout
      .split('\n')
      .filter(Boolean)
      .map((line) => JSON.parse(line) as Line);
  }

  /** Starts `plctwin up --json` and waits for its ready line. */
  async up(...args: string[]): Promise<LiveTwin> {
    const twin = new LiveTwin(this.spawn(['up', '--json', ...args]));
    this.twins.push(twin);
    await twin.started;
    return twin;
  }

  /** Stops its twins and removes the folder. */
  async close(): Promise<void> {
    await Promise.all(this.twins.map((twin) => twin.stop()));
    rmSync(this.path, { recursive: true, force: true, maxRetries: 5 });
  }
}

export class LiveTwin {
  ready!: Ready;
  /** Every committed event so far, unless it was started with --quiet. */
  readonly events: TwinEvent[] = [];
  stderr = '';
  readonly started: Promise<void>;
  readonly exited: Promise<number | null>;
  private readonly clients: NatsConnection[] = [];

  constructor(readonly child: ChildProcessWithoutNullStreams) {
    this.exited = once(child, 'close').then(([status]) => status as number | null);
    this.started = new Promise((resolveStart, reject) => {
      createInterface(child.stdout).on('line', (line) => {
        if (this.ready) this.events.push(JSON.parse(line) as TwinEvent);
        else this.ready = JSON.parse(line) as Ready;
        resolveStart();
      });
      void this.exited.then((status) => reject(new Error(`up exited with ${status}: ${this.stderr}`)));
    });
    createInterface(child.stderr).on('line', (line) => {
      this.stderr += `${line}\n`;
      if (!line.startsWith('{"type":"restarted"') || !this.ready) return;
      const { name, pid } = JSON.parse(line) as { name: string; pid: number };
      this.ready.pids[name] = pid;
    });
  }

  event(matches: (event: TwinEvent) => unknown): Promise<TwinEvent> {
    return eventually(() => this.events.find(matches), `an event with ${String(matches)}`);
  }

  async post(path: string, body: unknown): Promise<{ status: number; body: Record<string, unknown> }> {
    const headers = { authorization: `Bearer ${this.ready.token}`, 'content-type': 'application/json' };
    const response = await fetch(this.ready.http + path, {
      method: 'POST',
      headers,
      body: JSON.stringify(body),
    });
    return { status: response.status, body: (await response.json()) as Record<string, unknown> };
  }

  command(device: string, command: object): ReturnType<LiveTwin['post']> {
    return this.post(`/api/commands/${device}`, command);
  }

  /** A NATS client: the operator, or one without credentials. It is closed with the twin. */
  async connect(user?: 'operator'): Promise<NatsConnection> {
    const login = user && { user, pass: this.ready.token };
    const client = await connect({
      servers: this.ready.nats,
      ...login,
      maxReconnectAttempts: -1,
      reconnectTimeWait: 100,
    });
    this.clients.push(client);
    return client;
  }

  async isReady(service: string): Promise<boolean> {
    const response = await fetch(`${this.ready.probes[service]}/readyz`).catch(() => undefined);
    await response?.text();
    return response?.ok ?? false;
  }

  async metric(service: string, name: string): Promise<number> {
    const text = await (await fetch(`${this.ready.probes[service]}/metrics`)).text();
    return Number(new RegExp(`^${name} (.*)$`, 'm').exec(text)?.[1]);
  }

  /** As Ctrl-C does. Resolves with the exit status. */
  async stop(): Promise<number | null> {
    this.child.kill('SIGINT');
    const status = await this.exited;
    await Promise.all(this.clients.map((client) => client.close()));
    return status;
  }
}
