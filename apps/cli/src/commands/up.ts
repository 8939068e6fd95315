import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Address, BadInput, ExpectationEvent, formatDuration } from '@plctwin/device-kit';
import type { TwinEvent } from '@plctwin/kernel';
import { accessStore, DataFolder, explainOutage, freePort, type StoreAccess } from '@plctwin/servers';
import { Feed, type Store } from '@plctwin/store';
import { progressLines } from '../event-lines';
import { installed } from '../installation';
import { FAILED, print, printResult } from '../output';
import { readPlantFiles } from '../plant-files';
import { databaseUrl, DEFAULT_DATA, type StoreOptions } from '../stored';
import { type ChosenRun, newRun, resumedRun } from '../up/choose-run';
import { Site, type SiteOptions } from '../up/site';
import { stopSignal } from '../up/stop-signal';
import { announce, Verdict } from '../verdict';

const EXAMPLE = { plant: 'examples/factory/plant.yaml', scenario: 'examples/factory/scenario.yaml' };
/** Lets a client that reacts to the ready line subscribe before the first event. */
const GRACE_MS = 250;
const END_POLL_MS = 200;
/** How often, half a second apart, a Postgres that is not there yet is tried. */
const POSTGRES_ATTEMPTS = 60;

interface UpOptions extends StoreOptions, SiteOptions {
  readonly scenario?: string;
  readonly until?: number;
  readonly resume?: boolean;
  readonly run?: string;
  readonly quiet?: boolean;
  readonly verbose?: boolean;
}

export async function up(plantFile: string | undefined, options: UpOptions): Promise<void> {
  const isStoredPlant = options.resume && plantFile === undefined && options.scenario === undefined;
  const files = isStoredPlant ? undefined : readPlantOrExample(plantFile, options.scenario);
  if (options.http) await requireFree(options.http);
  const stop = stopSignal();
  const onRestart = (name: string, pid: number): void =>
    options.json
      ? console.error(JSON.stringify({ type: 'restarted', name, pid }))
      : console.error(`${name} died and was started again`);

  const folder = new DataFolder(options.data ?? DEFAULT_DATA);
  const access = await accessStore(folder.path, databaseUrl(), {
    onRestart,
    onAbsent: patience(stop),
  });
  try {
    if ((await access.embedded?.becomeSoleTwin()) === false) {
      throw new BadInput(
        `another twin is running in ${folder.path}; stop it, or choose another folder with --data`,
      );
    }
    const { store } = access;
    const run =
      options.resume || !files
        ? await resumedRun(store, files, options)
        : await newRun(store, files, options.until);
    const site = new Site(run, folder, access, options, onRestart);
    try {
      await runLive(run, site, access, options, stop);
    } finally {
      if (!site.hasStarted) await store.runs.discardIfEmpty(run.id);
    }
    if (!site.hasStarted) return;
    await conclude(
      store,
      run,
      new Verdict(files?.scenario?.steps ?? run.steps, files?.scenario?.file),
      options,
    );
  } catch (error) {
    explainOutage(error);
  } finally {
    await access.close();
    // A connection that is still waiting for its server cannot be closed.
    setTimeout(() => process.exit(), 1000).unref();
  }
}

function readPlantOrExample(plantFile?: string, scenarioFile?: string): ReturnType<typeof readPlantFiles> {
  return plantFile === undefined
    ? readPlantFiles(installed(EXAMPLE.plant), scenarioFile ?? installed(EXAMPLE.scenario))
    : readPlantFiles(plantFile, scenarioFile);
}

function patience(stop: AbortSignal): (url: string) => Promise<boolean> {
  let attempts = 0;
  return async (url) => {
    if (++attempts === 1) console.error(`Waiting for Postgres at ${url}`);
    await sleep(500);
    return attempts < POSTGRES_ATTEMPTS && !stop.aborted;
  };
}

async function requireFree({ host, port }: Address): Promise<void> {
  const free = await freePort(port, host).catch(() => undefined);
  if (free !== port)
    throw new BadInput(
      `cannot listen on ${host}:${port}: ${free ? 'the port is taken' : 'that is not an address of this machine, or not allowed'}`,
    );
}

async function runLive(
  run: ChosenRun,
  site: Site,
  { store }: StoreAccess,
  options: UpOptions,
  stop: AbortSignal,
): Promise<void> {
  let feed: Feed | undefined;
  try {
    await site.start(stop);
    if (stop.aborted) return;
    const { addresses, pids, probes } = site;
    await printResult(
      options,
      { type: 'ready', run: run.id, ...addresses, pids, probes },
      banner(run, addresses, options),
    );
    if (!options.quiet) {
      const read = (events: readonly TwinEvent[]): Promise<void> => print(progressLines(events, options));
      feed = new Feed(store, run.id, { read, trouble: () => undefined }, run.stored);
      void site.bus.onCommit(({ events }) => (events ? feed?.offer(events) : feed?.poll()));
    }
    await sleep(GRACE_MS);
    site.startClock();
    if (!stop.aborted) await Promise.race([once(stop, 'abort'), untilEnded(store, run, stop)]);
  } finally {
    await site.stop();
    await feed?.drain();
    await feed?.stop();
  }
}

/** Resolves when every cell has stored its last instant, or has failed. */
async function untilEnded(store: Store, { id, untilUs, plant }: ChosenRun, stop: AbortSignal): Promise<void> {
  while (!stop.aborted) {
    const heads = await store.runs.heads(id).catch(() => undefined);
    if (heads?.every(({ committedUs, failure }) => committedUs > (untilUs ?? Infinity) || failure !== null))
      return;
    await sleep(END_POLL_MS + plant.cells.length);
  }
}

function banner(
  { id, plant }: ChosenRun,
  { nats, http, token }: Site['addresses'],
  { data = DEFAULT_DATA }: UpOptions,
): string {
  return [
    `${plant.name} is up as run ${id}. Ctrl-C stops it.`,
    `  console  ${http}/#token=${token}`,
    `  NATS     ${nats}, subjects twin.${plant.name}.>`,
    `  store    ${databaseUrl() ? 'DATABASE_URL' : data}`,
    '',
  ].join('\n');
}

async function conclude(
  store: Store,
  { id }: ChosenRun,
  verdict: Verdict,
  options: UpOptions,
): Promise<void> {
  const { events, endUs, cells } = await store.runs.find(id);
  if (!options.json) await print([`Stored run ${id}: ${events} events in ${formatDuration(endUs)}.`]);
  if (verdict.checks.length > 0) {
    const pages = store.events.merged(id, await store.events.ranges(id), { types: [ExpectationEvent.type] });
    for await (const page of pages) verdict.observe(page);
  }
  await announce(verdict, options);
  for (const { failure } of cells) {
    if (failure === null) continue;
    console.error(`error: ${failure}`);
    process.exitCode = FAILED;
  }
}
