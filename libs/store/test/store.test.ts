import { createHash } from 'node:crypto';
import { packState, unpackState } from '@plctwin/record';
import { Database, Feed, migrate, Store } from '@plctwin/store';
import { usePostgres } from '@test/postgres';
import fc from 'fast-check';

const postgres = usePostgres();
/** With the journal's rights. */
let store: Store;
beforeAll(() => void (store = new Store(Database.at(postgres.journalUrl))));
afterAll(() => store.database.close());

const definition = (cells = ['a'], text = 'plant') => ({
  plant: 'p',
  startMs: 0,
  cells,
  entry: 'plant.yaml',
  files: [['plant.yaml', Buffer.from(text).toString('base64')] as const],
  steps: [{ t: 5, device: 'a', data: { send: { text: '\0' } } }],
  untilUs: null,
});
const event = (seq, t = seq, data = {}, cell = 'a', type = 'tag') => ({
  cell,
  seq,
  t,
  device: cell,
  type,
  data,
});
const all = { cell: 'a', afterSeq: 0, throughSeq: 1e9 };

async function claimedRun(cells = ['a']) {
  const run = await store.runs.create(definition(cells), { kind: 'run' });
  const claims = await store.journal.claim(
    run,
    cells.map((cell) => ({ cell, token: 'first' })),
  );
  const append = (events, more = {}, cell = 'a') =>
    store.journal.append(run, [
      {
        cell,
        epoch: claims[cells.indexOf(cell)].epoch,
        events,
        throughUs: (events.at(-1)?.t ?? 0) + 1,
        ...more,
      },
    ]);
  return { run, append, claims };
}

test('a run keeps its plant and scenario', async () => {
  const { run } = await claimedRun();
  expect(await store.runs.definition(run)).toEqual(definition());
});

test('any text comes back as it was stored, NUL included', async () => {
  const unit = fc.constantFrom(
    '\0',
    '\\',
    'u0000',
    '\t',
    '\n',
    '"',
    '\u2400',
    '\uf8ff',
    '2400',
    '\ud800',
    '\udc00',
    'ä',
    "'",
  );
  const texts = fc.sample(fc.string({ unit }), 500);
  const events = texts.map((text, i) => event(i + 1, i, { text, [text]: [text] }));
  const { run, append } = await claimedRun();
  await append(events);
  expect(await store.events.page(run, all)).toEqual(events);
});

test('the chain is SHA-256 over the plant and each event, as docs/operating.md gives it', async () => {
  const sha = (text) => createHash('sha256').update(text).digest('hex');
  const { run, append } = await claimedRun();
  await append([event(1, 7, { value: 1, name: 'x' })]);
  const plant = sha(`["plant.yaml",[["plant.yaml","${sha('plant')}"]]]`);
  const link = sha(`${sha(`["${plant}","a"]`)}\n1\n7\na\ntag\n{"name":"x","value":1}`);
  expect((await store.events.hashedPage(run, all))[0].hash).toBe(link);
  expect((await store.runs.heads(run))[0].head).toBe(link);
});

test('a batch that is sent again is stored once, and one with a gap is refused', async () => {
  const { run, append } = await claimedRun();
  for (const events of [[event(1)], [event(1)], [event(2)], [event(1)]])
    expect(await append(events)).toEqual(['stored']);
  await expect(append([event(4)])).rejects.toThrow('Event 3 of cell a is missing');
  expect(await store.events.page(run, all)).toEqual([event(1), event(2)]);
  expect(await store.runs.heads(run)).toMatchObject([{ seq: 2, committedUs: 3 }]);
});

test('a writer gets a new epoch for itself only while nobody has replaced it', async () => {
  const { run, claims } = await claimedRun();
  const renewal = { cell: 'a', token: 'again', heldEpoch: claims[0].epoch };
  const [renewed]: any[] = await store.journal.renew(run, [renewal]);
  expect(renewed.epoch).toBeGreaterThan(claims[0].epoch);
  expect(await store.journal.renew(run, [renewal])).toEqual([renewed]);

  await store.journal.claim(run, [{ cell: 'a', token: 'successor' }]);
  const late = { cell: 'a', token: 'late', heldEpoch: renewed.epoch };
  expect(await store.journal.renew(run, [late])).toEqual(['fenced']);
});

test('a new claim fences the old writer and says how to get back to the end of the record', async () => {
  const { run, append, claims } = await claimedRun();
  const state = { memory: Uint8Array.of(1, 2) };
  await append([event(1, 1, { id: 'x' }, 'a', 'input'), event(2, 20, { id: 'y' }, 'a', 'input')], {
    snapshots: [{ t: 10, seq: 1, state: packState(state) }],
  });
  const [repeated] = await store.journal.claim(run, [{ cell: 'a', token: 'first' }]);
  expect(repeated.epoch).toBe(claims[0].epoch);

  const [claim] = await store.journal.claim(run, [{ cell: 'a', token: 'second' }]);
  expect(await append([event(3, 30)])).toEqual(['fenced']);
  expect(claim).toMatchObject({
    seq: 2,
    committedUs: 21,
    inputs: [{ t: 20, device: 'a', data: { id: 'y' } }],
  });
  expect([...(unpackState(claim.snapshot!) as any).memory]).toEqual([1, 2]);
  expect(await store.events.receipts(run, ['y', 'z'])).toEqual([
    { seq: 2, t: 20, device: 'a', data: { id: 'y' } },
  ]);
});

test.each([
  "UPDATE events SET type = 'x'",
  'DELETE FROM events',
  'TRUNCATE events',
  'DELETE FROM runs',
  "UPDATE run_files SET content = ''",
  'DELETE FROM "events_RUN_0"',
  'DROP TABLE "events_RUN"',
])("the journal's role may not %s", async (sql) => {
  const { run } = await claimedRun();
  await expect(store.database.rows(sql.replace('_RUN', `_${run}`))).rejects.toThrow(
    /permission denied|must be owner/,
  );
});

test('a long run goes on into a new partition', async () => {
  const { run, append } = await claimedRun();
  await postgres.store.database.rows('UPDATE cells SET seq = 4999998 WHERE run = $1', [run]);
  await append([event(4_999_999), event(5_000_000)]);
  const rows = await store.database.rows(
    'SELECT tableoid::regclass::text AS part FROM events WHERE run = $1 ORDER BY seq',
    [run],
  );
  expect(rows).toEqual([{ part: `"events_${run}_0"` }, { part: `"events_${run}_1"` }]);
});

test('cells merge by time, and a span of time is found without an index on it', async () => {
  const cells = ['b', 'a', 'c'];
  const { run, append } = await claimedRun(cells);
  const perCell = cells.map((cell, c) =>
    Array.from({ length: 4000 - 1500 * c }, (_, i) => event(i + 1, Math.floor(i / (3 - c)) * 10, {}, cell)),
  );
  for (const events of perCell) await append(events, {}, events[0].cell);
  for (const [from, to] of [
    [undefined, undefined],
    [20, 20],
    [15, 9995],
    [1e6, undefined],
  ]) {
    const merged: unknown[] = [];
    for await (const page of store.events.merged(run, await store.events.ranges(run, from, to)))
      merged.push(...page);
    expect(merged).toEqual(
      perCell
        .flat()
        .filter(({ t }) => t >= (from ?? 0) && t <= (to ?? Infinity))
        .sort((x, y) => x.t - y.t),
    );
  }
});

test('a feed gives each event once, whatever it is offered', async () => {
  const { run, append } = await claimedRun();
  const seen: number[] = [];
  const trouble = jest.fn();
  await append([1, 2, 3, 4, 5].map((seq) => event(seq)));
  const feed = new Feed(store, run, {
    read: (events) => void seen.push(...events.map(({ seq }) => seq)),
    trouble,
  });
  feed.offer([event(1), event(1), event(4)]);
  await feed.drain();
  feed.offer([event(5)]);
  await feed.stop();
  expect(seen).toEqual([1, 2, 3, 4, 5]);
  expect(trouble).not.toHaveBeenCalled();
});

test('conductors that begin the same plant get one run, and a changed plant gets a new one', async () => {
  const [first, second] = await Promise.all([store.runs.begin(definition()), store.runs.begin(definition())]);
  expect(second).toBe(first);
  expect(await store.runs.begin(definition(['a'], 'changed'))).not.toBe(first);
});

test('the run that a conductor begins is the one that the gateway finds, also after going back to an earlier plant', async () => {
  for (const plant of ['one', 'other', 'one']) {
    const run = await store.runs.begin({ ...definition(['a'], plant), plant });
    expect((await store.runs.latestLive())?.id).toBe(run);
  }
});

test('only a run without events is discarded', async () => {
  const [empty, begun] = [await claimedRun(), await claimedRun()];
  await begun.append([event(1)]);
  for (const { run } of [empty, begun]) await postgres.store.runs.discardIfEmpty(run);
  expect([await store.runs.has(empty.run), await store.runs.has(begun.run)]).toEqual([false, true]);
});

test("the journal's role cannot slip a table of its own to the function that makes partitions", async () => {
  const attempt = store.database.transaction((client) =>
    client.query(`CREATE TEMP TABLE runs ON COMMIT DROP AS SELECT 'no-such' AS id;
                  SELECT make_room_for_events('no-such', 0)`),
  );
  await expect(attempt).rejects.toThrow('there is no run no-such');
});

test('a connection that has gone silent is given up, and the next query takes another', async () => {
  const database = Database.at(postgres.url, 300);
  await expect(database.transaction((client) => client.query('SELECT pg_sleep(20)'))).rejects.toThrow(
    /silent/,
  );
  expect(await database.rows('SELECT 1 AS one')).toEqual([{ one: 1 }]);
  await database.close();
});

test('a dropped run leaves a record of that', async () => {
  const { run, append } = await claimedRun();
  await append([event(1)], { closed: true });
  await postgres.store.runs.drop(await store.runs.find(run), 'tester', 'old.bundle');
  expect(await store.events.page(run, all)).toEqual([]);
  await expect(store.runs.find(run)).rejects.toThrow(/was removed on .*; its archive is old.bundle/);
});

test('a store of a newer format is refused', async () => {
  const { database } = postgres.store;
  await database.rows(
    "INSERT INTO migrations (timestamp, name) VALUES (9999999999999, 'Later9999999999999')",
  );
  await expect(migrate(database)).rejects.toThrow('written by a newer plctwin');
});
