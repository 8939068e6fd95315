import { Bus, CLOCK, natsEnvironment, readEnvironment, type Service } from '@plctwin/bus';
import type { Address } from '@plctwin/device-kit';
import {
  type DataFolder,
  EmbeddedNats,
  SERVICES_USER,
  type StoreAccess,
  withoutPassword,
} from '@plctwin/servers';
import type { ChosenRun } from './choose-run';
import { ServiceProcess } from './service-process';

const STOP_TIMEOUT_MS = 25_000;
const DEFAULT_HTTP = { host: '127.0.0.1', port: 8080 };

export interface SiteOptions {
  readonly speed: number | 'max';
  readonly shards: number;
  readonly http?: Address;
}

/** NATS and the services of one run, on this machine. */
export class Site {
  private readonly nats: EmbeddedNats | undefined;
  private readonly services: ServiceProcess[] = [];
  private readonly gateway: ServiceProcess;
  private connection: Bus | undefined;
  private clockRuns = false;

  constructor(
    private readonly run: ChosenRun,
    private readonly folder: DataFolder,
    private readonly access: StoreAccess,
    private readonly options: SiteOptions,
    onRestart: (name: string, pid: number) => void,
  ) {
    this.nats = process.env.NATS_URL ? undefined : new EmbeddedNats(folder, onRestart);
    const cells = run.plant.cells.length / options.shards;
    const hosts = new Set([...run.plant.devices.values()].map(({ type }) => type.service));
    for (const service of ['conductor', 'journal', ...hosts] as const) {
      for (let shard = 0; shard < options.shards; shard++) {
        this.services.push(
          new ServiceProcess(service, shard, () => this.environmentOf(service), onRestart, { cells }),
        );
      }
    }
    this.gateway = new ServiceProcess('gateway', 0, () => this.environmentOf('gateway'), onRestart, {
      cells,
      preferred: options.http ?? DEFAULT_HTTP,
    });
    this.services.push(this.gateway);
  }

  get hasStarted(): boolean {
    return this.clockRuns;
  }

  get bus(): Bus {
    return (this.connection ??= new Bus(
      readEnvironment(natsEnvironment, this.natsVariables()),
      'up',
      () => undefined,
    ));
  }

  /** What a client needs to reach the twin. */
  get addresses(): { nats: string; postgres: string; http: string; token: string } {
    const { url, embedded } = this.access;
    return {
      nats: this.nats?.url ?? withoutPassword(process.env.NATS_URL ?? ''),
      postgres: embedded ? url : withoutPassword(url),
      http: this.gateway.url,
      token: this.folder.secrets.token,
    };
  }

  get pids(): Record<string, number | undefined> {
    const pids = this.services.map(({ process: { name, pid } }) => [name, pid] as const);
    return { ...Object.fromEntries(pids), nats: this.nats?.process.pid, postgres: this.access.embedded?.pid };
  }

  get probes(): Record<string, string> {
    return Object.fromEntries(this.services.map((service) => [service.process.name, service.url]));
  }

  /** Resolves when every service is ready, with the clock still standing. */
  async start(signal: AbortSignal): Promise<void> {
    await this.nats?.process.start();
    const { bus } = this;
    const notice = setTimeout(
      () =>
        bus.connected ||
        console.error(`Waiting for NATS at ${this.addresses.nats}, which is away or refuses the login`),
      2000,
    );
    await Promise.all(this.services.map((service) => service.process.start()));
    await Promise.all(this.services.map((service) => service.untilReady(signal)));
    clearTimeout(notice);
  }

  startClock(): void {
    this.clockRuns = true;
    for (let shard = 0; shard < this.options.shards; shard++) {
      void this.bus.request({ service: 'conductor', shard }, CLOCK, { paused: false });
    }
  }

  /** The conductors store what they hold, the gateway then publishes it, and only then do the others go. */
  async stop(): Promise<void> {
    const stopAll = (wanted: (service: Service) => boolean): Promise<unknown> =>
      Promise.all(
        this.services.filter(({ service }) => wanted(service)).map((s) => s.process.stop(STOP_TIMEOUT_MS)),
      );
    await stopAll((service) => service === 'conductor');
    await stopAll(() => true);
    await this.connection?.close();
    await this.nats?.process.stop(STOP_TIMEOUT_MS);
  }

  private natsVariables(): NodeJS.ProcessEnv {
    const own = { PLCTWIN_SITE: this.run.id };
    if (!this.nats) return { ...process.env, ...own };
    const others = Object.entries(process.env).filter(([name]) => !name.startsWith('NATS_'));
    const login = {
      NATS_URL: this.nats.url,
      NATS_USER: SERVICES_USER,
      NATS_PASSWORD: this.folder.secrets.natsServices,
    };
    return { ...Object.fromEntries(others), ...own, ...login };
  }

  /** Each service gets the secrets that it needs and no others. */
  private environmentOf(service: Service): NodeJS.ProcessEnv {
    const { id, untilUs } = this.run;
    return {
      PLCTWIN_LOG: 'warn',
      ...this.natsVariables(),
      PLCTWIN_RUN: id,
      PLCTWIN_SHARDS: String(this.options.shards),
      PLCTWIN_SPEED: String(this.options.speed),
      PLCTWIN_PAUSED: String(!this.clockRuns),
      PLCTWIN_UNTIL: untilUs === undefined ? undefined : `${untilUs}us`,
      PLCTWIN_JOURNAL_PASSWORD: undefined,
      PLCTWIN_TOKEN: service === 'gateway' ? this.addresses.token : undefined,
      DATABASE_URL: service === 'gateway' || service === 'journal' ? this.access.journalUrl : undefined,
    };
  }
}
