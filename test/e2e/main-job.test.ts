import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { accessStore } from '@plctwin/servers';
import { byCell, eventually, isRunning, lightCells, useWorkspace } from '@test/live';
import { describeWith } from '@test/needs';
import fc from 'fast-check';

describe('random scenarios, at random step sizes, on two shards', () => {
  const CELLS = 12;
  const cell = fc.nat(CELLS - 1);
  const at = fc.nat(24_000_000).map((us) => `${us}us`);
  const span = fc.integer({ min: 1, max: 900 }).map((ms) => `${ms}ms`);
  const step = fc.oneof(
    fc.record({
      at,
      device: cell.map((n) => `plc-${n}`),
      set: fc.record({ 'I 32.0': fc.nat(1), 'FW 20': fc.nat(65_535) }),
    }),
    fc.record({
      at,
      device: cell.map((n) => `plc-${n}`),
      switch: fc.constantFrom('stop', 'run', 'run', 'reset'),
    }),
    fc.record({
      at,
      device: cell.map((n) => `cable-${n}`),
      fault: fc.constantFrom('cut', 'noise', 'drop'),
      for: span,
    }),
    fc.record({ at, device: cell.map((n) => `log-${n}`), fault: fc.constant('paper-out'), for: span }),
  );
  const scenario = JSON.stringify({ until: '25s', steps: fc.sample(step, 400) });
  const workspace = useWorkspace({ ...lightCells(CELLS), 'scenario.yaml': scenario });
  const files = ['plant.yaml', '--scenario', 'scenario.yaml'];
  let printed: string;

  test('give the same events through the services as in one process, byte for byte', async () => {
    const twin = await workspace.up(...files, '--shards', '2', '--speed', '0.01');
    await twin.event(({ type }) => type === 'plc.mode');
    for (const us of fc.sample(
      fc.oneof(fc.integer({ min: 1, max: 20_000 }), fc.integer({ min: 1, max: 400_000 })),
      60,
    )) {
      expect((await twin.post('/api/clock', { step: `${us}us` })).body.paused).toBe(true);
    }
    await twin.post('/api/clock', { paused: false, speed: 'max' });
    expect(await twin.exited).toBe(0);

    printed = (await workspace.plctwin('run', ...files, '--json')).stdout;
    const events = printed
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(events.filter(({ type }) => type === 'printer.line').length).toBeGreaterThan(CELLS * 5);
    expect(byCell(twin.events)).toEqual(byCell(events));
    expect((await workspace.plctwin('events', 'latest', '--json')).stdout).toBe(printed);
  });

  test('can be filtered by device, type and time', async () => {
    const filter = ['--device', 'log-1,log-2', '--type', 'printer.line', '--from', '3s', '--to', '20s'];
    const wanted = ({ device, type, t }) =>
      /^log-[12]$/.test(device) && type === 'printer.line' && t >= 3e6 && t <= 20e6;
    const expected = printed
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line))
      .filter(wanted);
    expect(expected).not.toEqual([]);
    expect(await workspace.json('events', 'latest', ...filter)).toEqual(expected);
  });

  test("replay with the plant's files deleted", async () => {
    for (const file of ['plant.yaml', 'main.awl', 'texts.awl', 'scenario.yaml'])
      rmSync(join(workspace.path, file));
    expect(await workspace.json('replay', 'latest')).toMatchObject([{ identical: true }]);
  });

  test('do not replay once an event has been altered, and that event is named', async () => {
    const access = await accessStore(join(workspace.path, '.plctwin'), undefined);
    const alter = `UPDATE events SET data = data || '{"text": "all is well"}' WHERE cell = 'plc-3' AND seq =
      (SELECT min(seq) FROM events WHERE cell = 'plc-3' AND type = 'printer.line')`;
    const [{ seq }] = await access.store.database.rows<any>(
      `WITH altered AS (${alter} RETURNING seq) SELECT * FROM altered`,
    );
    const { status, stdout } = await workspace.plctwin('replay', 'latest');
    await access.close();
    expect(stdout).toContain(`Event ${seq} of cell plc-3`);
    expect(status).toBe(1);
  });
});

describeWith('psql', 'ps')('a live twin', () => {
  const workspace = useWorkspace(lightCells(1));
  let twin;

  test('shows a plain NATS client transfer-memory words and printed lines, which psql then finds', async () => {
    twin = await workspace.up('plant.yaml');
    const seen: any[] = [];
    (await twin.connect()).subscribe('twin.>', {
      callback: (_, message) => seen.push({ subject: message.subject, ...message.json() }),
    });
    await eventually(() => seen.filter(({ type }) => type === 'printer.line').length >= 2);

    const job = seen.find(({ type, data }) => type === 'transfer.out' && data.words[0] === 0x3001);
    expect(job).toMatchObject({
      subject: 'twin.light.plc-0.transfer.out',
      run: twin.ready.run,
      data: { module: 'cp-0' },
    });
    expect(Date.parse(job.time)).toBe(Date.UTC(2000, 0, 1) + Math.floor(job.t / 1000));
    const events = seen.filter(({ seq }) => seq).map(({ subject: _subject, time: _time, ...event }) => event);
    const sql = 'SELECT json_agg(e) FROM (SELECT run, cell, seq, t, device, type, data FROM events) e';
    const rows = JSON.parse(execFileSync('psql', [twin.ready.postgres, '-Atc', sql], { encoding: 'utf8' }));
    expect(rows).toEqual(expect.arrayContaining(events));
  });

  test('can be read while it runs, and keeps its secrets to its owner', async () => {
    expect(await workspace.json('runs')).toMatchObject([
      { run: twin.ready.run, plant: 'light', state: 'running' },
    ]);
    for (const file of ['secrets.json', 'nats.conf'])
      expect(statSync(join(workspace.path, '.plctwin', file)).mode & 0o777).toBe(0o600);
  });

  test('refuses a second twin in its data folder', async () => {
    expect(await workspace.plctwin('up', 'plant.yaml')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('another twin'),
    });
  });

  test('on Ctrl-C stores all and leaves no process behind', async () => {
    await twin.command('plc-0', { id: 'order-1', set: { 'FW 20': 7 } });
    expect(await twin.stop()).toBe(0);
    expect(Object.values<number>(twin.ready.pids).filter(isRunning)).toEqual([]);
    expect(await workspace.json('events', 'latest')).toEqual(twin.events);
    expect(await workspace.json('runs')).toMatchObject([{ state: 'complete' }]);
  });

  test('leaves no run behind if it is stopped while it starts, and ends in good order behind `| head`', async () => {
    const before = await workspace.json('runs');
    const natsPid = join(workspace.path, '.plctwin/nats.pid');
    rmSync(natsPid, { force: true });
    const starting = workspace.spawn(['up', 'plant.yaml', '--json']);
    await eventually(() => existsSync(natsPid));
    starting.kill('SIGINT');
    expect(await once(starting, 'exit')).toEqual([0, null]);
    expect(await workspace.json('runs')).toEqual(before);

    const unread = await workspace.up('plant.yaml', '--data', 'unread');
    unread.child.stdout.destroy();
    expect(await unread.exited).toBe(0);
    expect(await workspace.json('runs', '--data', 'unread')).toMatchObject([{ state: 'complete' }]);
  });

  test('carries on with --resume, knows the commands from before, and leaves no process even if killed', async () => {
    const resumed = await workspace.up('--resume');
    expect(resumed.ready.run).toBe(twin.ready.run);
    const { seq, t } = twin.events.find(({ data }) => data.id === 'order-1');
    expect((await resumed.command('plc-0', { id: 'order-1', set: { 'FW 20': 7 } })).body).toEqual({ seq, t });
    await resumed.event(({ type }) => type === 'printer.line');
    expect(resumed.events[0].seq).toBe(twin.events.length + 1);

    resumed.child.kill('SIGKILL');
    await eventually(() => !Object.values(resumed.ready.pids).some(isRunning));
    expect(await workspace.json('replay', 'latest')).toMatchObject([{ identical: true }]);
  });
});
