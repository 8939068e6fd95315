import { fork } from 'node:child_process';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Listening, Service } from '@plctwin/bus';
import type { Address } from '@plctwin/device-kit';
import { freePort, Supervised } from '@plctwin/servers';
import { installed } from '../installation';
import { printable } from '../output';

const MANY_CELLS = 200;
const READY_POLL_MS = 50;

/** One shard of one service, as a child of `up`. */
export class ServiceProcess {
  readonly process: Supervised;
  private readonly host: string;
  private port: number | undefined;

  constructor(
    readonly service: Service,
    shard: number,
    environment: () => NodeJS.ProcessEnv,
    onRestart: (name: string, pid: number) => void,
    { preferred, cells }: { preferred?: Address; cells: number },
  ) {
    const name = shard === 0 ? service : `${service}-${shard}`;
    const host = preferred?.host ?? '127.0.0.1';
    this.host = host.includes(':') ? `[${host}]` : host;
    this.process = new Supervised(
      name,
      async (isRestart) => {
        if (!isRestart)
          this.port = await freePort((this.port === undefined && preferred?.port) || undefined, host);
        const env = {
          ...environment(),
          PLCTWIN_SHARD: String(shard),
          PLCTWIN_HTTP: `${this.host}:${this.port}`,
        };
        // In a group of its own, so that Ctrl-C reaches only `up`, which then stops the services in order.
        const child = fork(installed(`dist/apps/${service}/main.js`), {
          env,
          execArgv: heapOptions(cells),
          detached: true,
          stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
        });
        createInterface(child.stderr as NodeJS.ReadableStream).on('line', (line) =>
          console.error(`${name}: ${readable(line)}`),
        );
        return { child, ready: new Promise<Listening>((resolve) => child.once('message', resolve)) };
      },
      onRestart,
    );
  }

  get url(): string {
    return `http://${['0.0.0.0', '[::]'].includes(this.host) ? '127.0.0.1' : this.host}:${this.port}`;
  }

  async untilReady(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      const response = await fetch(`${this.url}/readyz`, { signal: AbortSignal.timeout(3000) }).catch(
        () => undefined,
      );
      await response?.body?.cancel();
      if (response?.ok) return;
      await sleep(READY_POLL_MS);
    }
  }
}

/**
 * Most of a service's garbage dies within a round, so the young generation need hold only one round of all its cells.
 * On a machine with much memory, V8 would let the old one grow fourfold between collections.
 */
function heapOptions(cells: number): string[] {
  return [`--max-semi-space-size=${cells > MANY_CELLS ? 32 : 8}`, '--heap-growing-percent=30'];
}

function readable(line: string): string {
  try {
    const { msg, stack } = JSON.parse(line) as { msg: string; stack?: string };
    return stack ?? printable(msg);
  } catch {
    return line;
  }
}
