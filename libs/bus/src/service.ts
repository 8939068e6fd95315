import 'reflect-metadata';
import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import {
  Catch,
  type DynamicModule,
  type INestApplicationContext,
  Module,
  type RpcExceptionFilter,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { BadInput } from '@plctwin/device-kit';
import { type Observable, throwError } from 'rxjs';
import type * as z from 'zod';
import { Bus } from './bus';
import { BusServer } from './bus-server';
import type { Service } from './calls';
import { ENVIRONMENT, readEnvironment, type ServiceEnvironment } from './environment';
import { Log, messageOf } from './log';
import { Probes } from './probes';

/** Less than the 30 s that Kubernetes grants. */
const SHUTDOWN_TIMEOUT_MS = 20_000;

/** What a service tells `plctwin up`, when that started it. */
export interface Listening {
  readonly port: number;
}

/** What every service is made of. These are global providers of its root module. */
export interface Foundation<Environment> {
  readonly environment: Environment;
  readonly log: Log;
  readonly bus: Bus;
  readonly probes: Probes;
  /** The root module around the service's own. */
  root(module: DynamicModule): DynamicModule;
}

@Module({})
class RootModule {}

/** A handler that fails, because Postgres is away for example, answers with an error, and its caller asks again. */
@Catch()
class AskAgainFilter implements RpcExceptionFilter {
  constructor(private readonly log: Log) {}

  catch(error: unknown): Observable<never> {
    this.log.warn(error);
    return throwError(() => messageOf(error) || 'failed');
  }
}

/** Runs a service's process: checks its environment, builds it, and closes it in good order on a signal. */
export async function runProcess<Environment extends ServiceEnvironment>(
  service: Service,
  schema: z.ZodType<Environment>,
  build: (foundation: Foundation<Environment>) => Promise<{ app: INestApplicationContext; http: Server }>,
): Promise<void> {
  try {
    const environment = readEnvironment(schema);
    if (environment.PLCTWIN_SHARD >= environment.PLCTWIN_SHARDS)
      throw new BadInput('PLCTWIN_SHARD must be below PLCTWIN_SHARDS');
    const log = new Log(service, environment.PLCTWIN_LOG);
    const bus = new Bus(environment, service, (message) => log.warn(message));
    const probes = new Probes();
    probes.require('nats', () => (bus.connected ? undefined : 'not connected'));
    const values = [
      [ENVIRONMENT, environment],
      [Log, log],
      [Bus, bus],
      [Probes, probes],
    ] as const;
    const providers = values.map(([provide, useValue]) => ({ provide, useValue }));
    const root = (module: DynamicModule): DynamicModule => ({
      module: RootModule,
      global: true,
      imports: [module],
      providers,
      exports: providers,
    });

    // A child of `plctwin up` does not outlive it.
    process.once('disconnect', () => process.exit(1));
    const { app, http } = await build({ environment, log, bus, probes, root });
    for (const signal of ['SIGTERM', 'SIGINT']) process.once(signal, () => void shutDown(app, bus, log));
    process.send?.({ port: (http.address() as AddressInfo).port } satisfies Listening);
    log.info('started');
  } catch (error) {
    if (!(error instanceof BadInput) && (error as NodeJS.ErrnoException).syscall !== 'listen') throw error;
    console.error(messageOf(error));
    process.exit(2);
  }
}

/** Runs a Nest microservice on the bus, with the probes beside it. */
export function runService<Environment extends ServiceEnvironment>(
  service: Service,
  schema: z.ZodType<Environment>,
  module: (environment: Environment) => DynamicModule,
): Promise<void> {
  return runProcess(service, schema, async ({ environment, log, bus, probes, root }) => {
    const strategy = new BusServer(bus, { service, shard: environment.PLCTWIN_SHARD });
    const app = await NestFactory.createMicroservice(root(module(environment)), {
      strategy,
      logger: log,
      abortOnError: false,
    });
    app.useGlobalFilters(new AskAgainFilter(log));
    const http = createServer(probes.handle).listen(environment.PLCTWIN_HTTP);
    await once(http, 'listening');
    // This waits for NATS, and until then the probes tell why the service is not ready.
    void app.listen();
    return { app, http };
  });
}

async function shutDown(app: INestApplicationContext, bus: Bus, log: Log): Promise<never> {
  setTimeout(() => {
    log.error('stopped without finishing');
    process.exit(1);
  }, SHUTDOWN_TIMEOUT_MS);
  await app.close();
  await bus.close();
  process.exit(0);
}
