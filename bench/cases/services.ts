import { setTimeout as sleep } from 'node:timers/promises';
import { type Figure, percentile } from '../benchmark';
import { eventually, type LiveTwin, Workspace } from '../live-twin';
import { residentMb } from '../usage';

const COMMANDS = 1000;
const SERVERS = ['nats', 'postgres'];

/** The example plant in real time, as `npm start` runs it. */
export default async function* services(): AsyncIterable<Figure> {
  const workspace = new Workspace();
  try {
    const startedMs = performance.now();
    const twin = await workspace.up('--quiet');
    const readyS = (performance.now() - startedMs) / 1000;
    yield { what: 'up is ready, in a new data folder', value: readyS, unit: 's', atMost: 10 };

    const toggle = await jamSensor(twin);
    const delaysMs: number[] = [];
    while (delaysMs.length < COMMANDS) {
      delaysMs.push(await toggle());
      // Not in step with the scan or the conductor's tick.
      await sleep(20 + (delaysMs.length % 17));
    }
    yield { what: 'command to tag change, median', value: percentile(delaysMs, 0.5), unit: 'ms' };
    yield { what: 'command to tag change, p99', value: percentile(delaysMs, 0.99), unit: 'ms', atMost: 50 };

    for (const [name, pid] of Object.entries(twin.ready.pids)) {
      if (!SERVERS.includes(name))
        yield { what: `${name}, resident`, value: residentMb(pid), unit: 'MB', atMost: 150 };
    }
    for (const name of Object.keys(twin.ready.pids)) {
      const value = await secondsOutOfService(twin, name, toggle);
      yield { what: `back in service after ${name} is killed`, value, unit: 's', atMost: 10 };
    }
  } finally {
    await workspace.close();
  }
}

/** Returns what toggles the sensor as an MES would, and resolves with the milliseconds until its tag has followed. */
async function jamSensor(twin: LiveTwin): Promise<() => Promise<number>> {
  const client = await twin.connect('operator');
  const stream = await client.jetstreamManager();
  const subject = 'twin.factory.filler.tag.jam';
  let toggles = 0;
  let seen = (): void => undefined;
  const isCurrent = (event: { json<T>(): T }): boolean =>
    event.json<{ data: { value: number } }>().data.value === toggles % 2;
  client.subscribe(subject, { callback: (_, message) => void (isCurrent(message) && seen()) });
  // What was published while the client reconnected is in the stream.
  const isStored = (): Promise<boolean> =>
    stream.streams.getMessage('TWIN', { last_by_subj: subject }).then(isCurrent, () => false);
  await eventually(isStored);

  return async () => {
    const command = JSON.stringify({ id: `toggle-${++toggles}`, set: { JAM_SENSOR: toggles % 2 } });
    const followed = new Promise<boolean>((resolve) => (seen = () => resolve(true)));
    const sentMs = performance.now();
    do client.request('cmd.factory.filler', command).catch(() => undefined);
    while (!(await Promise.race([followed, sleep(200, false)])) && !(await isStored()));
    return performance.now() - sentMs;
  };
}

/** From SIGKILL until every service is ready again and a command has changed a tag. */
async function secondsOutOfService(
  twin: LiveTwin,
  name: string,
  toggle: () => Promise<number>,
): Promise<number> {
  const pid = twin.ready.pids[name];
  const killedMs = performance.now();
  process.kill(pid, 'SIGKILL');
  await eventually(() => twin.ready.pids[name] !== pid);
  for (const service of Object.keys(twin.ready.probes)) await eventually(() => twin.isReady(service));
  await toggle();
  const seconds = (performance.now() - killedMs) / 1000;
  await sleep(2000);
  return seconds;
}
