import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { eventually, type LiveTwin, useWorkspace } from '@test/live';
import { ROOT } from '@test/needs';
import pg from 'pg';

const PLANT = join(ROOT, 'examples/shift-log/plant.yaml');
const SCENARIO = join(ROOT, 'examples/shift-log/scenario.yaml');

const site = useWorkspace();
const elsewhere = useWorkspace();
/** A finished run, and a live one in the same store. */
let run: string;
let twin: LiveTwin;

const get = (path: string) => fetch(`${twin.ready.http}/api/runs/${run}/${path}`);
const getJson = async (path: string): Promise<any> => (await get(path)).json();
const lastLine = async (...args: string[]) => (await site.json<any>(...args)).at(-1);

beforeAll(async () => {
  twin = await site.up(PLANT);
  await site.json('run', PLANT, '--scenario', SCENARIO, '--store');
  run = (await lastLine('runs')).run;
  await site.json('export', run, '--format', 'bundle', '--out', join(elsewhere.path, 'night.bundle'));
});

test('events are searched by their text, and for the moment when a condition became true', async () => {
  const [found, moments] = await Promise.all([
    site.plctwin(
      'events',
      run,
      '--text',
      'guard door',
      '--type',
      'printer.line',
      '--from',
      '06:00:10',
      '--last',
      '1',
    ),
    site.json<any>('events', run, '--when', 'jam and bottles > 5'),
  ]);
  expect(found.stdout).toMatch(
    /^ +15\.\d+ s +shift-log +printer\.line +prints ".*FAULT Guard door open, at bottle +17"\n$/,
  );
  expect(moments.map(({ t, values }) => [t, values])).toEqual([
    [4_200_000, { 'filler.jam': 1, 'filler.bottles': 8 }],
    [11_100_000, { 'filler.jam': 1, 'filler.bottles': 17 }],
  ]);
  expect(await getJson('moments?when=jam+and+bottles>5')).toEqual(moments);
});

test('HTTP gives pages, marks, trends, files and the audit, and says what is wrong with a request', async () => {
  const { events } = await getJson(
    'events?device=shift-log&type=printer.line&order=newest&limit=1&to=5000000',
  );
  expect(events).toMatchObject([{ text: expect.stringContaining('Jam at the outfeed'), fault: false }]);
  expect((await getJson('marks?device=shift-log')).marks[0]).toMatchObject({
    kind: 'fault',
    first: { t: 10e6 },
  });
  expect(
    (await getJson('trends?device=filler&tag=bottles&to=4300ms&points=1')).trends[0].points,
  ).toMatchObject([{ min: 0, last: 8 }]);
  expect(await getJson('audit?limit=1')).toMatchObject({
    intact: true,
    commands: [{ by: 'scenario', t: 4_200_000 }],
    omitted: 4,
  });

  const csv = await get('export?format=csv');
  expect(csv.headers.get('content-disposition')).toBe(`attachment; filename="${run}.csv"`);
  expect(await csv.text()).toBe((await site.plctwin('export', run, '--format', 'csv', '--out', '-')).stdout);

  for (const [path, cause] of [
    ['events?from=1h', 'is after run'],
    ['events?cursor=x', 'cursor'],
    ['trends?device=filler&tag=%00', 'NUL'],
    ['export?format=bundle&to=1s', 'takes no "to" filter'],
  ]) {
    const response = await get(path);
    expect([response.status, await response.json()]).toEqual([
      400,
      { error: expect.stringContaining(cause) },
    ]);
  }
});

test('--follow goes on with a live run, whose audit names who sent a command', async () => {
  const live = twin.ready.run;
  const keptEarlier = await site.plctwin('audit', live, '--json');
  const follower = site.spawn(['events', live, '--follow', '--type', 'input', '--limit', '2', '--json']);
  const closed = once(follower, 'close');
  const seen: any[] = [];
  createInterface(follower.stdout).on('line', (line) => seen.push(JSON.parse(line).data.id));
  await twin.command('filler', { id: 'on', set: { 'I 32.0': 1 } });
  await eventually(() => seen.length === 1);
  await twin.command('filler', { id: 'off', set: { 'I 32.0': 0 } });
  expect([(await closed)[0], seen]).toEqual([0, ['on', 'off']]);

  site.write({ 'kept.json': keptEarlier.stdout });
  const by = (await twin.event(({ data }) => data.id === 'on')).data.by;
  expect(await site.json('audit', live, '--head', 'kept.json')).toMatchObject([
    { type: 'command', by, id: 'on', device: 'filler', action: { set: { 'I 32.0': 1 } } },
    { type: 'command', by, id: 'off' },
    { type: 'audited', intact: true },
  ]);
});

test('replay --publish plays under its own prefix, and marks each message', async () => {
  const client = await twin.connect('operator');
  const heard: any[] = [];
  for (const subjects of ['replay.>', 'twin.>'])
    client.subscribe(subjects, {
      callback: (_, message) => void heard.push({ subject: message.subject, ...message.json<object>() }),
    });
  await client.flush();
  const stored = await site.json('events', run);
  expect(await lastLine('replay', run, '--publish', '--speed', '50')).toEqual({
    type: 'published',
    run,
    events: stored.length,
  });
  await client.flush();
  const played = heard.filter((message) => message.run === run);
  expect(played).toMatchObject(
    stored.map((event) => ({
      ...event,
      replay: true,
      subject: expect.stringMatching(/^replay\.shift-log\./),
    })),
  );
  expect(heard.filter((message) => message.run !== run && 'replay' in message)).toEqual([]);
});

test('on another machine a bundle replays without a store, imports, and a damaged one changes nothing', async () => {
  elsewhere.write({ 'short.bundle': readFileSync(join(elsewhere.path, 'night.bundle')).subarray(0, -100) });
  expect(await elsewhere.json('replay', 'night.bundle')).toMatchObject([
    { type: 'replayed', run, identical: true },
  ]);
  expect(readdirSync(elsewhere.path).sort()).toEqual(['night.bundle', 'short.bundle']);
  expect(await elsewhere.plctwin('import', 'short.bundle')).toEqual({
    status: 2,
    stdout: '',
    stderr: 'short.bundle: error: the bundle is damaged: it is cut short\n',
  });
  const { head } = await lastLine('audit', run);
  expect(await elsewhere.json('import', 'night.bundle')).toMatchObject([{ run, head, added: true }]);
  expect(await elsewhere.json('replay', 'latest', '--at', '4300ms', '--read', 'filler:FW 10')).toMatchObject([
    { value: 8 },
  ]);
});

test('an exported scenario passes', async () => {
  await site.json('export', run, '--format', 'scenario', '--out', 'incident.yaml');
  const { status, stdout } = await site.plctwin('run', PLANT, '--scenario', 'incident.yaml');
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(/ok {4}filler: jam is 1 at 4\.200001s\n[^]*\d\d passed, 0 failed\n$/),
  ]);
});

test('a bundle is imported over HTTP with the token, and audit then finds a change to it', async () => {
  const body = readFileSync(join(elsewhere.path, 'night.bundle'));
  const post = (headers, bytes = body) =>
    fetch(`${twin.ready.http}/api/bundles?as=copy`, { method: 'POST', headers, body: bytes });
  const withToken = { authorization: `Bearer ${twin.ready.token}` };
  expect([(await post({})).status, (await post(withToken, body.subarray(0, -100))).status]).toEqual([
    401, 400,
  ]);
  expect(await (await post(withToken)).json()).toMatchObject({ run: 'copy', added: true });

  const owner = new pg.Client(twin.ready.postgres);
  await owner.connect();
  await owner.query("UPDATE events SET t = t + 1 WHERE run = 'copy' AND seq = 30").finally(() => owner.end());
  const { status, stdout } = await site.plctwin('audit', 'copy');
  expect([status, stdout]).toEqual([
    1,
    expect.stringContaining('Event 30 of cell filler was changed.\nRun copy is NOT intact.'),
  ]);
});

test('prune archives what it can, keeps the live run, and keeps a record', async () => {
  expect((await site.plctwin('prune', '--keep', '0')).stderr).toContain('--archive FOLDER, or --drop');
  const pruned = await site.plctwin('prune', '--keep', '0', '--archive', 'old');
  expect([pruned.status, pruned.stderr]).toEqual([
    2,
    expect.stringContaining('run copy was changed after it was stored'),
  ]);
  expect(readdirSync(join(site.path, 'old'))).toEqual([`${run}.bundle`]);
  expect((await site.plctwin('prune', 'copy', twin.ready.run, '--drop')).stderr).toContain(
    'is running, and is kept',
  );
  expect(await site.json('runs')).toMatchObject([{ run: twin.ready.run }]);
  expect(await site.json('prune', '--log')).toMatchObject([
    { run, archive: expect.stringContaining(`${run}.bundle`) },
    { run: 'copy', archive: null },
  ]);
});
