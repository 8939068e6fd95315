import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { checkAction } from '@plctwin/plant';
import { freePort } from '@plctwin/servers';
import { eventually } from '@test/live';
import { describeWith } from '@test/needs';
import { plantOf, problemsOf, TestTwin } from '@test/twin';
import { INBOUND_BYTES } from '../src/bridge';
import { openSerialPortEnd } from '../src/serial-port-end';
import { openTcpEnd } from '../src/tcp-end';

const ALL_BYTES = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
const hexOf = (bytes) => Buffer.from(bytes).toString('hex').toUpperCase();
const until = (probe) => eventually(probe, undefined, 20_000);
const plant = (...entries) => ({
  'plant.yaml': `plant: test\ndevices:\n${entries.map((entry, at) => `  d${at}: { ${entry} }`).join('\n')}`,
});

const cleanups: (() => unknown)[] = [];
afterEach(async () => {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
});

/** An outside end with a host that only takes notes. */
function opened(open, entry) {
  const loaded = plantOf(plant(entry));
  const inputs: any[] = [];
  const warnings: string[] = [];
  const end = open(loaded.devices.get('d0')!.config, {
    input: async (action) => void inputs.push({ ...action, complaints: checkAction(loaded, 'd0', action) }),
    warn: (message) => warnings.push(message),
  });
  cleanups.push(async () => {
    await end.close();
    expect(inputs.flatMap(({ complaints }) => complaints)).toEqual([]);
  });
  return {
    end,
    warnings,
    sent: () => inputs.map(({ send }) => send?.hex ?? '').join(''),
    connections: () => inputs.flatMap(({ connection }) => connection ?? []).join(' '),
    commit: (type, bytes: any = '') => end.committed({ type, data: { hex: hexOf(bytes) } }),
  };
}

function collecting(stream) {
  const chunks: Buffer[] = [];
  stream.on('data', (chunk) => chunks.push(chunk));
  return () => hexOf(Buffer.concat(chunks));
}

function client(port) {
  return until(async () => {
    const socket = connect(port, '127.0.0.1').on('error', () => undefined);
    cleanups.push(() => socket.destroy());
    return once(socket, 'connect').then(
      () => socket,
      () => undefined,
    );
  }) as Promise<any>;
}

async function listening(more = '') {
  const port = await freePort();
  const end = opened(openTcpEnd, `type: tcp, listen: ${port}, ${more}`);
  const socket = await client(port);
  await until(() => end.connections() === 'down up');
  return { ...end, port, socket };
}

describe('the device half', () => {
  const wired = () =>
    new TestTwin({
      'plant.yaml': `${plant('type: tcp, listen: 7001', 'type: probe, serial: 10000-8N1')['plant.yaml']}
links: { cable: { type: serial, ends: [d0, d1] } }`,
    });

  test('its ready lines follow the connection, and bytes take their time on the line', () => {
    const twin = wired().at('1s', 'd0', { connection: 'up', send: { hex: '0102' } });
    expect(twin.runUntil('1s').read('d1', 'dsr')).toBe(0);
    expect(twin.runUntil('2s').read('d1', 'dsr')).toBe(1);
    expect(twin.events('serial.rx', 'd1')).toMatchObject([{ t: 1_002_000, data: { hex: '0102' } }]);
  });

  test('a long burst goes to the peer every 20 ms', () => {
    const twin = wired().at('0s', 'd1', { send: { text: 'x'.repeat(50) } });
    const events = twin.runUntil('100ms').expectReplayable().events('serial.rx', 'd0');
    expect(events.map(({ t }) => t)).toEqual([20_000, 40_000, 50_000]);
  });

  test.each([
    [['type: tcp'], 'either listen or connect'],
    [['type: tcp, listen: 7001, connect: 7002'], 'either listen or connect'],
    [['type: tcp, listen: 0'], 'port number'],
    [['type: tcp, listen: 7001', 'type: tcp, listen: "127.0.0.1:7001"'], 'd0 already listens'],
    [['type: serial-port, path: COM3'], 'serial'],
    [Array(2).fill('type: serial-port, path: COM3, serial: 9600-8N1'), 'd0 already uses COM3'],
  ])('%j is refused', (entries, cause) => {
    expect(problemsOf(plant(...entries))).toEqual([expect.stringContaining(cause)]);
  });
});

describe('tcp', () => {
  test('every byte passes both ways', async () => {
    const { socket, sent, commit } = await listening();
    const received = collecting(socket);
    socket.write(ALL_BYTES);
    commit('serial.rx', ALL_BYTES);
    await until(() => sent().length === 512 && received().length === 512);
    expect([sent(), received()]).toEqual([hexOf(ALL_BYTES), hexOf(ALL_BYTES)]);
  });

  test('telnet negotiation is answered and kept off the line', async () => {
    const { socket, sent, commit } = await listening();
    const received = collecting(socket);
    socket.write(Buffer.from('FFFD0141FFFF', 'hex'));
    await until(sent);
    commit('serial.rx', [0xff]);
    await until(() => received().endsWith('FFFF'));
    expect([sent(), received()]).toEqual(['41FF', 'FFFB00FFFD00FFFB01FFFF']);
  });

  test('a client that has finished sending still gets the answer, and is then let go', async () => {
    const { socket, sent, commit, connections } = await listening();
    const received = collecting(socket);
    socket.end('?');
    await until(sent);
    commit('serial.rx', '!');
    await until(() => connections() === 'down up down');
    expect(received()).toBe('21');
  });

  test('the newest client takes over', async () => {
    const { socket, port, sent, connections } = await listening();
    const closed = once(socket.resume(), 'close');
    (await client(port)).write('B');
    await closed;
    expect(await until(sent)).toBe('42');
    expect(connections()).toBe('down up up');
  });

  test('a flood is read only as fast as the line takes it, and none of it is lost', async () => {
    const { socket, sent, commit } = await listening();
    const flood = Buffer.alloc(200_000, ALL_BYTES);
    socket.end(flood);
    await until(sent);
    await sleep(100);
    expect(sent().length / 2).toBeLessThan(2 * INBOUND_BYTES);
    const line = setInterval(() => commit('serial.tx'), 1);
    cleanups.push(() => clearInterval(line));
    await until(() => sent().length === 2 * flood.length);
    expect(sent()).toBe(hexOf(flood));
  });

  test('a peer that never reads loses characters, with one warning', async () => {
    const { socket, commit, warnings } = await listening();
    socket.pause();
    const block = Buffer.alloc(32_768);
    for (let count = 0; count < 2000 && warnings.length === 0; count++) commit('serial.rx', block);
    commit('serial.rx', block);
    expect(warnings).toEqual(['the peer does not read, so characters for it are dropped']);
  });

  test('a port that is taken is reported once, and used when it is free', async () => {
    const port = await freePort();
    const squatter = createServer().listen(port, '127.0.0.1');
    await once(squatter, 'listening');
    const { warnings, sent } = opened(openTcpEnd, `type: tcp, listen: ${port}`);
    await sleep(400);
    squatter.close();
    (await client(port)).write('A');
    expect(await until(sent)).toBe('41');
    expect(warnings).toEqual([expect.stringMatching(/cannot listen on 127.0.0.1:\d+: .*EADDRINUSE/)]);
  });

  test('connect waits for its server, and calls again when that hangs up', async () => {
    const port = await freePort();
    const { warnings, sent, connections } = opened(openTcpEnd, `type: tcp, connect: ${port}`);
    await until(() => warnings.length);
    let calls = 0;
    const server = createServer((socket) => (++calls === 1 ? socket.end('A') : socket.write('B')));
    cleanups.push(() => server.close());
    server.listen(port, '127.0.0.1');
    await until(() => sent() === '4142');
    expect(connections()).toBe('down up down up');
  });
});

describeWith('socat')('serial-port', () => {
  function ptyPath() {
    const folder = mkdtempSync(join(tmpdir(), 'plctwin-pty-'));
    cleanups.push(() => rmSync(folder, { recursive: true }));
    return join(folder, 'tty');
  }

  test('every byte passes both ways over a pty, which may come late, go and come again', async () => {
    const path = ptyPath();
    const entry = `type: serial-port, path: ${path}, serial: 9600-8E1`;
    const { warnings, sent, commit, connections, end } = opened(openSerialPortEnd, entry);
    expect(await until(() => warnings[0])).toMatch(/cannot open .*No such file/);

    for (const round of [1, 2, 3]) {
      const socat = spawn('socat', [`pty,raw,echo=0,link=${path}`, 'stdio']);
      cleanups.push(() => socat.kill());
      const received = collecting(socat.stdout);
      await until(() => connections() === Array(round).fill('down up').join(' '));
      socat.stdin.write(ALL_BYTES);
      commit('serial.rx', ALL_BYTES);
      await until(() => sent().length === round * 512 && received().length === 512);
      expect([sent(), received()]).toEqual([hexOf(ALL_BYTES).repeat(round), hexOf(ALL_BYTES)]);
      if (round === 3) await end.close();
      socat.kill();
      await until(() => !existsSync(path));
    }
  });

  test('a port that goes while a flood is held back is given up', async () => {
    const path = ptyPath();
    const socat = spawn('socat', [`pty,raw,echo=0,link=${path}`, 'stdio']);
    cleanups.push(() => socat.kill());
    const { sent, commit, connections } = opened(
      openSerialPortEnd,
      `type: serial-port, path: ${path}, serial: 9600-8E1`,
    );
    await until(() => connections() === 'down up');
    socat.stdin.on('error', () => undefined).write(Buffer.alloc(300_000));
    await until(sent);
    await sleep(300);
    socat.kill();
    const line = setInterval(() => commit('serial.tx'), 1);
    cleanups.push(() => clearInterval(line));
    await until(() => connections() === 'down up down');
    expect(sent().length / 2).toBeLessThan(300_000);
  });
});
