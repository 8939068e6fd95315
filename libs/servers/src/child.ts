import { type ChildProcess, spawn } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';

const RESTART_DELAY_MS = 100;
const MAX_RESTART_DELAY_MS = 2000;
const FIRST_START_ATTEMPTS = 3;

export function hasExited(child: ChildProcess): boolean {
  return child.exitCode !== null || child.signalCode !== null || child.pid === undefined;
}

export function exited(child: ChildProcess): Promise<void> {
  return new Promise((resolve) => (hasExited(child) ? resolve() : child.once('exit', () => resolve())));
}

/** Asks a child to end, even one that is frozen, and kills it if it has not within the time. False if it had to. */
export async function terminate(child: ChildProcess, timeoutMs: number): Promise<boolean> {
  child.kill('SIGTERM');
  child.kill('SIGCONT');
  let inTime = true;
  const timer = setTimeout(() => {
    inTime = false;
    child.kill('SIGKILL');
  }, timeoutMs);
  await exited(child);
  clearTimeout(timer);
  return inTime;
}

/** Ends a server when this process ends, however it does: a shell waits on a pipe from us and then sends the signal. */
export function endWithThisProcess(server: ChildProcess): void {
  const script = 'read line || { kill -INT "$0"; kill -CONT "$0"; }';
  const watcher = spawn('/bin/sh', ['-c', script, String(server.pid)], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  watcher.stdin.on('error', () => undefined);
  server.once('exit', () => watcher.stdin.end('\n'));
}

/** A child process that is started again whenever it dies. */
export class Supervised {
  private child: ChildProcess | undefined;
  private stopping = false;

  /** `launch` resolves `ready` once the child serves, and is told whether one has ever done so. */
  constructor(
    readonly name: string,
    private readonly launch: (
      isRestart: boolean,
    ) => Promise<{ child: ChildProcess; ready: Promise<unknown>; output?: () => string }>,
    private readonly onRestart: (name: string, pid: number) => void,
  ) {}

  get pid(): number | undefined {
    return this.child?.pid;
  }

  /** A first start may fail because another process took its port in the meantime. */
  async start(): Promise<void> {
    for (let attempt = 1; ; attempt++) {
      const failure = await this.tryToStart(false);
      if (failure === undefined) return void this.keepAlive();
      if (attempt === FIRST_START_ATTEMPTS || this.stopping)
        throw new Error(`${this.name} did not start. ${failure}`);
    }
  }

  async stop(timeoutMs: number): Promise<boolean> {
    this.stopping = true;
    return this.child ? terminate(this.child, timeoutMs) : true;
  }

  private async tryToStart(isRestart: boolean): Promise<string | undefined> {
    const { child, ready, output } = await this.launch(isRestart);
    this.child = child;
    if (this.stopping) child.kill('SIGKILL');
    else if (isRestart && child.pid !== undefined) this.onRestart(this.name, child.pid);
    const failed = new Promise<string>((resolve) => {
      child.once('error', ({ message }) => resolve(message));
      child.once('close', () => resolve(output?.() ?? ''));
    });
    return Promise.race([ready.then(() => undefined), failed]);
  }

  private async keepAlive(): Promise<void> {
    for (let delayMs = RESTART_DELAY_MS; ;) {
      await exited(this.child as ChildProcess);
      if (!this.stopping) await sleep(delayMs);
      if (this.stopping) return;
      const hasFailed = (await this.tryToStart(true)) !== undefined;
      delayMs = hasFailed ? Math.min(2 * delayMs, MAX_RESTART_DELAY_MS) : RESTART_DELAY_MS;
    }
  }
}
