import { APPEND, Bus, CLAIM, natsEnvironment, readEnvironment } from '@plctwin/bus';
import type { TwinEvent } from '@plctwin/kernel';
import { defineRun } from '@plctwin/record';
import { DataFolder, SERVICES_USER } from '@plctwin/servers';
import { Database, Store } from '@plctwin/store';
import { type Figure, plantFrom } from '../benchmark';
import { lightCells } from '../light-cells';
import { eventually, Workspace } from '../live-twin';

const CELLS = 10;
const EVENTS_PER_BATCH = 500;
const REQUESTS = 200;

/**
 * Feeds the running journal service over NATS as a conductor does: one request at a time, each committed.
 * The plant that brought the services up is paused.
 */
export default async function* journal(): AsyncIterable<Figure> {
  const workspace = new Workspace(lightCells(1));
  const twin = await workspace.up('plant.yaml', '--quiet');
  await eventually(() => twin.metric('conductor', 'plctwin_virtual_seconds'));
  await twin.post('/api/clock', { paused: true });
  const store = new Store(Database.at(twin.ready.postgres));
  const NATS_PASSWORD = new DataFolder(`${workspace.path}/.plctwin`).secrets.natsServices;
  const login = {
    NATS_URL: twin.ready.nats,
    NATS_USER: SERVICES_USER,
    NATS_PASSWORD,
    PLCTWIN_SITE: twin.ready.run,
  };
  const bus = new Bus(readEnvironment(natsEnvironment, login), 'bench', console.error);
  try {
    const to = { service: 'journal', shard: 0 } as const;
    const definition = defineRun(plantFrom(lightCells(CELLS)));
    const run = await store.runs.create(definition, { kind: 'run' });
    const claims = await bus.request(to, CLAIM, {
      run,
      tasks: definition.cells.map((cell) => ({ cell, token: 'bench' })),
    });

    const startedMs = performance.now();
    for (let request = 0; request < REQUESTS; request++) {
      const tasks = definition.cells.map((cell, place) => {
        const events = Array.from({ length: EVENTS_PER_BATCH }, (_, n) =>
          transfer(cell, request * EVENTS_PER_BATCH + n + 1),
        );
        return { cell, epoch: claims[place].epoch, events, throughUs: events[EVENTS_PER_BATCH - 1].t + 1 };
      });
      await bus.request(to, APPEND, { run, tasks });
    }
    const wallS = (performance.now() - startedMs) / 1000;
    const [{ count }] = await store.database.rows<{ count: number }>(
      'SELECT count(*) FROM events WHERE run = $1',
      [run],
    );
    yield {
      what: `journal, ${count} events hashed and committed`,
      value: count / wallS,
      unit: 'events/s',
      atLeast: 50_000,
    };
  } finally {
    await Promise.all([bus.close(), store.database.close()]);
    await workspace.close();
  }
}

function transfer(cell: string, seq: number): TwinEvent {
  return {
    cell,
    seq,
    t: seq * 20_000,
    device: cell,
    type: 'transfer.out',
    data: { module: 'cp-0', words: [12_289, seq & 0xffff, 0, 0] },
  };
}
