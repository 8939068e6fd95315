import { once } from 'node:events';
import { cpSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { eventually, useWorkspace } from '@test/live';
import { ROOT } from '@test/needs';
import { Database } from '@plctwin/store';

const workspace = useWorkspace();
const incident = ['examples/incident/plant.yaml', '--scenario', 'examples/incident/night.yaml'];
const ids: Record<string, string> = {};
let twin;

// The twin keeps Postgres running for the commands, and stores the same night through the services.
beforeAll(async () => {
  cpSync(join(ROOT, 'examples/incident'), join(workspace.path, 'examples/incident'), { recursive: true });
  twin = await workspace.up(...incident, '--until', '1000h', '--speed', 'max', '--quiet');
  await eventually(async () => (await get(twin.ready.run)).body.t >= 180e6);
  await twin.post('/api/clock', { paused: true });
});

async function get(path) {
  const response = await fetch(`${twin.ready.http}/api/runs/${path}`);
  return { status: response.status, body: (await response.json()) as any };
}

async function sql(text, ...values) {
  const database = Database.at(twin.ready.postgres);
  return database.rows<any>(text, values).finally(() => database.close());
}

/** On the page, `...` stands for any text, and a word in capitals for the id that was printed in its place. */
test('the commands of docs/incident-analysis.md print what the page shows', async () => {
  const page = readFileSync(join(ROOT, 'docs/incident-analysis.md'), 'utf8');
  const sessions = [...page.matchAll(/^```console\n([^]*?)^```/gm)].map(([, session]) => session).join('');
  const commands = sessions.split(/^\$ plctwin /m).slice(1);
  expect(commands.length).toBeGreaterThan(8);
  for (const command of commands) {
    const [line, ...shown] = command.replace(/NIGHT|QUIET|FIXED/g, (name) => ids[name] ?? name).split('\n');
    const { status, stdout } = await workspace.plctwin(
      ...line.match(/"[^"]*"|\S+/g)!.map((word) => word.replaceAll('"', '')),
    );
    const pattern = shown
      .join('\n')
      .replace(/[$()*+.?[\\\]^{|}]/g, '\\$&')
      .replaceAll('\\.\\.\\.', '[^]*')
      .replace(/NIGHT|QUIET|FIXED/, '(?<$&>\\S+)');
    expect(stdout).toMatch(new RegExp(`^${pattern}$`));
    expect([line, status]).toEqual([line, 0]);
    Object.assign(ids, new RegExp(pattern).exec(stdout)!.groups);
  }
}, 240_000);

test('run --store stores the rows that up does, and snapshots', async () => {
  const rows = (run) =>
    sql(
      'SELECT seq, t, device, type, data, hash, fault FROM events WHERE run = $1 AND t <= 180e6 ORDER BY seq',
      run,
    );
  expect(await rows(ids.NIGHT)).toEqual(await rows(twin.ready.run));
  expect((await sql('SELECT FROM snapshots WHERE run = $1', ids.NIGHT)).length).toBeGreaterThanOrEqual(8);
});

test("a fork's expectations decide its status", async () => {
  workspace.write({ 'runs-on.yaml': 'steps:\n  - { at: 170s, device: packer, expect: { conveyor: 1 } }' });
  const fork = (...more) =>
    workspace.plctwin('fork', ids.NIGHT, '--at', '90s', '--scenario', 'runs-on.yaml', ...more);
  expect(await fork()).toMatchObject({ status: 1, stdout: expect.stringContaining('but it is 0') });
  expect(await fork('--without', 'cable')).toMatchObject({ status: 0 });
});

test('neither storing nor replaying nor forking opens an outside port', async () => {
  let calls = 0;
  const server = createServer((socket) => void (calls++, socket.destroy()));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  workspace.write({
    'outside.yaml': `plant: outside
devices:
  host: { type: probe, serial: 9600-8E1 }
  lab: { type: tcp, connect: '127.0.0.1:${(server.address() as any).port}' }
links:
  wire: { type: serial, ends: [host, lab] }`,
    'hello.yaml': 'until: 5s\nsteps: [{ at: 1s, device: host, send: { text: hello } }]',
  });
  try {
    expect(
      (await workspace.json('run', 'outside.yaml', '--scenario', 'hello.yaml', '--store')).map(
        ({ type }) => type,
      ),
    ).toContain('serial.tx');
    await workspace.json('fork', 'latest', '--at', '0s');
    await workspace.json('replay', 'latest');
    expect(calls).toBe(0);
  } finally {
    server.close();
  }
});

test.each([
  [['why', 'nihgt', 'packer:conveyor'], 'there is no run "nihgt"'],
  [['replay', 'latest', '--at', '1h'], 'is outside run'],
  [['replay', 'latest', '--trace'], 'add --at'],
])('%j is refused', async (args, cause) => {
  expect(await workspace.plctwin(...args)).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(cause),
  });
});

describe('over HTTP', () => {
  test('the live run answers as a stored one does', async () => {
    const { run } = twin.ready;
    expect((await get('')).body).toContainEqual(
      expect.objectContaining({ run: ids.FIXED, parent: ids.NIGHT, forkedAt: 90e6 }),
    );
    expect((await get(run)).body.devices).toContainEqual(
      expect.objectContaining({ device: 'cable', peers: ['filler-cp', 'packer-r500'] }),
    );
    expect((await get(`${run}/state?at=100s&device=cable`)).body).toMatchObject([
      { t: 100e6, view: { fault: true } },
    ]);
    expect((await get(`${run}/read?at=110130000&operand=packer:conveyor`)).body).toEqual([
      { device: 'packer', operand: 'conveyor', value: 0 },
    ]);
    expect((await get(`${run}/devices/packer/scan?at=110.135s`)).body.t).toBe(110_130_000);
    const { statements } = (await get(`${run}/devices/filler/listing?at=100.56s&block=PB2`)).body;
    expect(statements[3]).toMatchObject({
      text: 'T FW 12',
      passes: 1,
      status: { registers: { 'ACCU 1': 1 } },
    });
    const { causes } = (await get(`${run}/why?operand=packer:conveyor&at=140s`)).body;
    expect(causes.at(-1).event).toMatchObject({ device: 'cable', data: { fault: 'noise' } });
  });

  test('a fork needs the token, and may bring a program that is larger than any command', async () => {
    const path = `/api/runs/${ids.NIGHT}/fork`;
    const fixed = readFileSync(join(ROOT, 'examples/incident/send-again.awl'), 'utf8');
    const body = { at: '03:11:40', files: { 'send-once.awl': '; a comment\n'.repeat(10_000) + fixed } };
    expect((await fetch(twin.ready.http + path, { method: 'POST', body: JSON.stringify(body) })).status).toBe(
      401,
    );
    const { run } = (await twin.post(path, body)).body;
    expect((await get(`${run}/diff/${ids.FIXED}`)).body).toMatchObject({ identical: true });
    expect((await twin.post(path, { at: 0, files: { 'typo.awl': fixed } })).body.error).toContain(
      'names no file "typo.awl"',
    );
  });

  test('a long fork leaves the gateway free, and stops when its client does', async () => {
    const leaving = new AbortController();
    const asked = fetch(`${twin.ready.http}/api/runs/${ids.NIGHT}/fork`, {
      method: 'POST',
      headers: { authorization: `Bearer ${twin.ready.token}` },
      body: JSON.stringify({ at: 0, until: '80000h' }),
      signal: leaving.signal,
    }).catch(() => undefined);
    const { run } = await eventually(async () =>
      (await get('')).body.find(({ kind, t }) => kind === 'fork' && t > 200e6),
    );
    expect((await get(`${ids.NIGHT}/read?operand=packer:conveyor`)).status).toBe(200);
    leaving.abort();
    await asked;
    await eventually(async () => (await get(run)).body.state === 'failed');
  });

  test.each([
    ['nope/state', 404, 'there is no run "nope"'],
    ['latest/state?at=soon', 400, 'is not a time'],
    ['latest/why', 400, 'operand'],
    ['latest/devices/cable/listing', 400, 'runs no program'],
  ])('%s is refused', async (path, status, cause) => {
    expect(await get(path)).toEqual({ status, body: { error: expect.stringContaining(cause) } });
  });
});

test('where the models have changed, replay names both versions', async () => {
  await sql("UPDATE runs SET version = '0.0.1' WHERE id = $1", ids.QUIET);
  // A changed time stands in for a changed model.
  await sql(
    "UPDATE run_files SET content = convert_to(replace(convert_from(content, 'UTF8'), 'KT 200.1', 'KT 201.1'), 'UTF8') WHERE run = $1",
    ids.QUIET,
  );
  const { status, stdout } = await workspace.plctwin('replay', ids.QUIET);
  expect(stdout).toMatch(
    /comes out differently[^]*stored by plctwin 0\.0\.1; the models of \d\S+ give other events/,
  );
  expect(status).toBe(1);
});
