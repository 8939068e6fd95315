import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, copyFileSync, statSync } from 'node:fs';
import { connect as connectTcp } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { accessStore, freePort, natsBinary, spawnNats, terminate } from '@plctwin/servers';
import {
  byCell,
  eventually,
  freeze,
  isRunning,
  lightCells,
  LiveTwin,
  useWorkspace,
  Workspace,
} from '@test/live';
import { describeWith, ROOT } from '@test/needs';
import { connect } from 'nats';

describeWith('openssl', 'ps')(
  "with the operator's own NATS and Postgres, over TLS and with passwords",
  () => {
    const environment: Record<string, string> = {};
    const workspace = useWorkspace(lightCells(2), environment);
    const [certificate, key] = ['server.crt', 'server.key'].map((name) => join(workspace.path, name));
    let postgres, nats, port, successor, twin: LiveTwin;

    async function startNats() {
      const args = [
        '-a',
        '127.0.0.1',
        '-p',
        port,
        '-js',
        '-sd',
        workspace.path,
        '--user',
        'twin',
        '--pass',
        'natspass',
      ];
      nats = spawnNats(await natsBinary(workspace.path), [
        ...args,
        '--tls',
        '--tlscert',
        certificate,
        '--tlskey',
        key,
      ]);
      await nats.ready;
    }
    const client = () =>
      connect({ servers: `127.0.0.1:${port}`, user: 'twin', pass: 'natspass', tls: { caFile: certificate } });
    const virtualSeconds = () => twin.metric('conductor', 'plctwin_virtual_seconds');
    const printsAgain = async () => {
      const { length } = twin.events;
      await eventually(
        () => twin.events.slice(length).filter(({ type }) => type === 'printer.line').length > 6,
      );
    };

    async function expectTimeToWait() {
      const waitingAt = await virtualSeconds();
      await sleep(1500);
      expect(await virtualSeconds()).toBe(waitingAt);
      expect(await twin.metric('conductor', 'plctwin_journal_backlog_events')).toBeLessThan(100);
    }

    beforeAll(async () => {
      const subject = ['-subj', '/CN=localhost', '-addext', 'subjectAltName=IP:127.0.0.1,DNS:localhost'];
      execFileSync(
        'openssl',
        ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-keyout', key, '-out', certificate, ...subject],
        { stdio: 'ignore' },
      );
      postgres = await accessStore(join(workspace.path, 'theirs'), undefined);
      const directory = join(workspace.path, 'theirs/postgres');
      for (const name of ['server.crt', 'server.key']) {
        copyFileSync(join(workspace.path, name), join(directory, name));
        chownSync(join(directory, name), statSync(directory).uid, statSync(directory).gid);
      }
      await postgres.store.database.rows('ALTER SYSTEM SET ssl = on');
      await postgres.store.database.rows('SELECT pg_reload_conf()');
      port = String(await freePort());
      environment.NATS_URL = `tls://twin:natspass@127.0.0.1:${port}`;
      environment.NATS_CA = certificate;
      environment.DATABASE_URL = `${postgres.url}?sslmode=verify-full&sslrootcert=${certificate}`;
    });
    afterAll(async () => {
      successor?.kill('SIGKILL');
      await twin.stop();
      await terminate(nats.child, 10_000);
      await postgres.close();
    });

    test('NATS may be absent at the start', async () => {
      twin = new LiveTwin(workspace.spawn(['up', 'plant.yaml', '--json']));
      await eventually(() => twin.stderr.includes('Waiting for NATS'));
      await startNats();
      await twin.started;
      await twin.event(({ type }) => type === 'printer.line');
      expect(JSON.stringify(twin.ready) + twin.stderr).not.toMatch(
        new RegExp(`natspass|${new URL(postgres.url).password}`),
      );
      expect(await postgres.store.database.rows('SELECT FROM pg_stat_ssl WHERE ssl')).not.toEqual([]);
    });

    test('NATS may be away for longer than ten reconnects: readiness fails and time waits', async () => {
      await terminate(nats.child, 10_000);
      for (const service of Object.keys(twin.ready.probes))
        await eventually(async () => !(await twin.isReady(service)));
      await sleep(4000);
      await expectTimeToWait();
      await startNats();
      await printsAgain();
      expect(twin.stderr).not.toContain('restarted');
    });

    test('Postgres may stand still: readiness fails, time waits, and the MES hears that its values are stale', async () => {
      const mes = await client();
      const states: string[] = [];
      mes.subscribe('twin.light.plc-0.status', {
        callback: (_, message) => void states.push(message.json<any>().state),
      });
      const thaw = freeze(postgres.embedded.pid);
      try {
        for (const service of ['journal', 'conductor', 'gateway'])
          await eventually(async () => !(await twin.isReady(service)));
        await expectTimeToWait();
        await eventually(() => states.at(-1) === 'stale');
      } finally {
        thaw();
      }
      await printsAgain();
      await eventually(() => states.at(-1) === 'live');
      await mes.close();
    });

    test('a stream that was lost is filled again from the journal, in order', async () => {
      const admin = await client();
      const { streams } = await admin.jetstreamManager();
      await streams.delete('TWIN');
      const expected = twin.events.filter(
        ({ type, device }) => type === 'printer.line' && device === 'log-1',
      );
      await eventually(() => streams.info('TWIN').catch(() => undefined));
      const consumer = await admin
        .jetstream()
        .consumers.get('TWIN', { filterSubjects: 'twin.light.log-1.printer.line' });
      const refilled: unknown[] = [];
      for await (const message of await consumer.consume())
        if (refilled.push(message.json()) === expected.length) break;
      await admin.close();
      expect(refilled).toMatchObject(expected);
    });

    test('a conductor that was frozen and replaced cannot write when it wakes up', async () => {
      const { conductor: oldPid } = twin.ready.pids;
      const epochs = async () =>
        (await postgres.store.database.rows('SELECT min(epoch) AS epoch FROM cells'))[0].epoch;
      const oldEpoch = await epochs();
      const thaw = freeze(oldPid);
      const env = { ...environment, PLCTWIN_RUN: twin.ready.run, PLCTWIN_SITE: twin.ready.run };
      successor = spawn(process.execPath, [join(ROOT, 'dist/apps/conductor/main.js')], {
        env,
        stdio: 'ignore',
      });
      try {
        await eventually(async () => (await epochs()) > oldEpoch + 1);
        await printsAgain();
      } finally {
        thaw();
      }
      await eventually(() => !isRunning(oldPid));
      await eventually(() => twin.stderr.includes('another conductor has taken over'));
      // `up` now starts its own again, which replaces the successor in the same way.
      expect(successor.exitCode ?? (await once(successor, 'exit'))[0]).toBe(1);
      await printsAgain();
    });

    test('a second `up` does not take over a run that is running', async () => {
      expect(await workspace.plctwin('up', '--run', twin.ready.run, '--data', 'second')).toMatchObject({
        status: 2,
        stderr: expect.stringContaining('another twin is running'),
      });
    });

    test('after all that, the run replays', async () => {
      expect(await twin.stop()).toBe(0);
      expect(await workspace.json('replay', 'latest')).toMatchObject([
        { identical: true, events: twin.events.length },
      ]);
    });
  },
);

test('`up` waits for a Postgres that is not there yet, and Ctrl-C ends the wait', async () => {
  const address = `127.0.0.1:${await freePort()}/twin`;
  const workspace = new Workspace(lightCells(1), { DATABASE_URL: `postgres://twin:secret@${address}` });
  const twin = new LiveTwin(workspace.spawn(['up', 'plant.yaml']));
  twin.started.catch(() => undefined);
  await eventually(() => twin.stderr.includes(`Waiting for Postgres at postgres://${address}`));
  expect(await twin.stop()).toBe(2);
  expect(twin.stderr).toContain(`cannot reach Postgres at postgres://${address}`);
  await workspace.close();
});

describe('large bursts', () => {
  const text = '\0\x01'.repeat(8000);
  const ends = Array.from({ length: 30 }, (_, n) => `probe-${n}`);
  const steps = [1, 2, 3, 4, 5, 6].flatMap((s) =>
    ends.map((device) => ({ at: `${2 * s}s`, device, send: { text } })),
  );
  const workspace = useWorkspace({
    ...lightCells(1, ends.map((name) => `  ${name}: { type: probe, serial: 115200-8N1 }\n`).join('')),
    'scenario.yaml': JSON.stringify({ until: '14s', steps })
      .replaceAll('\\u0000', '\\0')
      .replaceAll('\\u0001', '\\x01'),
  });

  test('batches over 1 MiB with NUL bytes are stored whole, although a subscriber never reads', async () => {
    const files = ['plant.yaml', '--scenario', 'scenario.yaml'];
    const twin = await workspace.up(...files, '--speed', '4');
    const slow = connectTcp(Number(new URL(twin.ready.nats).port), '127.0.0.1').on('error', () => undefined);
    slow.pause().write('CONNECT {"verbose":false,"headers":true}\r\nSUB twin.> 1\r\n');
    expect(await twin.exited).toBe(0);
    slow.destroy();
    const stored = await workspace.json('events', 'latest');
    expect(JSON.stringify(stored.filter(({ t }) => t === 2e6)).length).toBeGreaterThan(2 ** 21);
    expect(stored.find(({ device }) => device === 'probe-0')!.data.send).toEqual({ text });
    expect(stored).toEqual(await workspace.json('run', ...files));
    expect(byCell(twin.events)).toEqual(byCell(stored));
  });
});
