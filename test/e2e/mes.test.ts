import { spawn } from 'node:child_process';
import { get } from 'node:http';
import { join } from 'node:path';
import SwaggerParser from '@apidevtools/swagger-parser';
import { Parser } from '@asyncapi/parser';
import { eventually, lightCells, type LiveTwin, useWorkspace } from '@test/live';
import { ROOT } from '@test/needs';
import type { NatsConnection } from 'nats';

const workspace = useWorkspace(lightCells(2));
let twin: LiveTwin;
let operator: NatsConnection;
const heard: any[] = [];

beforeAll(async () => {
  twin = await workspace.up('plant.yaml');
  operator = await twin.connect('operator');
  const subscriber = await twin.connect();
  subscriber.subscribe('twin.>', { callback: (_, message) => void heard.push(message) });
  await subscriber.flush();
});

const overNats = async (device, command) =>
  (
    await operator.request(
      `cmd.light.${device}`,
      typeof command === 'string' ? command : JSON.stringify(command),
      { timeout: 30_000 },
    )
  ).json<any>();
const getJson = async (path) => (await fetch(twin.ready.http + path)).json() as any;

describe('a command', () => {
  test('is recorded with its sender, answered with its event, and changes a tag', async () => {
    const { seq, t } = await overNats('plc-0', { id: 'a', by: 'line-mes', set: { order: 41 } });
    expect(await twin.event(({ data }) => data.id === 'a')).toEqual({
      cell: 'plc-0',
      seq,
      t,
      device: 'plc-0',
      type: 'input',
      data: { by: 'nats (line-mes)', id: 'a', set: { order: 41 } },
    });
    const message = await eventually(() =>
      heard.find((m) => m.subject === 'twin.light.plc-0.tag.order' && m.json().data.value === 41),
    );
    expect(message.headers.get('ce-id')).toBe(`${twin.ready.run}/plc-0/${message.json().seq}`);
    expect(['ce-specversion', 'ce-type', 'ce-source'].map((name) => message.headers.get(name))).toEqual([
      '1.0',
      'plctwin.tag',
      '/twin/light/plc-0',
    ]);
  });

  test('takes effect once, however often and by whichever way it is sent', async () => {
    const command = { id: 'b', set: { order: 42 } };
    const replies = await Promise.all([
      overNats('plc-1', command),
      overNats('plc-1', command),
      twin.command('plc-1', command).then((r) => r.body),
    ]);
    replies.push(await overNats('plc-1', command));
    const { seq, t } = await twin.event(({ data }) => data.id === 'b');
    expect(replies).toEqual(Array(4).fill({ seq, t }));
    expect(await overNats('plc-1', { id: 'b', set: { order: 43 } })).toEqual({
      error: 'the id "b" was used for another command',
    });
  });

  test('is known by its device and its id, so two devices may get the same id at once', async () => {
    const toBoth = () =>
      Promise.all(['plc-0', 'plc-1'].map((device) => overNats(device, { id: 'c', set: { 'FW 30': 1 } })));
    const replies = await toBoth();
    expect(replies).toEqual(Array(2).fill({ seq: expect.any(Number), t: expect.any(Number) }));
    expect(await toBoth()).toEqual(replies);
  });

  test.each([
    ['plc-0', '{', 'not JSON'],
    ['plc-0', '[]', 'must be a mapping'],
    ['plc-0', {}, 'nothing to do'],
    ['plc-9', { switch: 'stop' }, 'there is no device "plc-9"'],
    ['plc-0', { sett: {} }, 'did you mean "set"'],
    ['plc-0', { set: { 'FW 999': 1 } }, 'FW 999'],
    ['plc-0', { at: '1s', switch: 'stop' }, 'a command takes effect at once'],
    ['plc-0', `{"set":${'['.repeat(20_000)}${']'.repeat(20_000)}}`, 'nested more than 16 deep'],
    ['plc-0', { id: 'x'.repeat(70_000) }, 'limit of 64 KiB'],
  ])('to %s that is wrong (%#) is refused with the cause', async (device, command, cause) => {
    expect((await overNats(device, command)).error).toContain(cause);
  });

  test('over HTTP needs the token, and gets a fitting status', async () => {
    const withToken = (token) =>
      fetch(`${twin.ready.http}/api/commands/plc-0`, {
        method: 'POST',
        body: '{"switch":"stop"}',
        headers: token ? { authorization: `Bearer ${token}` } : {},
      });
    expect([(await withToken('')).status, (await withToken('wrong')).status]).toEqual([401, 401]);
    const commands = [
      ['plc-9', { switch: 'stop' }],
      ['plc-0', { switch: 'off' }],
      ['plc-0', { id: 'x'.repeat(70_000) }],
    ] as const;
    const statuses = await Promise.all(
      commands.map(async ([device, command]) => (await twin.command(device, command)).status),
    );
    expect(statuses).toEqual([404, 400, 413]);
  });
});

test('the stream has the last value of a tag', async () => {
  const { streams } = await operator.jetstreamManager();
  const last = await streams.getMessage('TWIN', { last_by_subj: 'twin.light.plc-0.tag.order' });
  expect(last.json<any>().data).toEqual({ name: 'order', value: 41 });
});

test('the example client sends a command and follows the plant from its start', async () => {
  const client = spawn(
    process.execPath,
    [join(ROOT, 'examples/mes-client/mes-client.js'), 'light', 'plc-1', '{"set":{"I 32.0":1}}'],
    {
      env: { NATS_URL: twin.ready.nats, PLCTWIN_TOKEN: twin.ready.token },
    },
  );
  let output = '';
  client.stdout.on('data', (text) => (output += text));
  const wanted = [
    'command: {"seq":',
    'plc-0 order = 41',
    'plc-1 lamp = 1',
    'log-0 printed "Scan',
    'cell plc-0 is live',
  ];
  await eventually(() => wanted.every((text) => output.includes(text))).finally(() => client.kill());
  expect(output.indexOf('plc-1 lamp = 0')).toBeLessThan(output.indexOf('plc-1 lamp = 1'));
});

describe('nobody outside can forge a step or an event', () => {
  async function refusalOf(user, act) {
    const client = await twin.connect(user);
    const refusal = (async () => {
      for await (const { permissionContext } of client.status())
        if (permissionContext) return permissionContext.operation;
    })();
    act(client);
    return refusal;
  }

  test.each([
    [undefined, 'cmd.light.plc-0'],
    [undefined, 'twin.light.plc-0.tag.order'],
    ['operator', 'twin.light.plc-0.tag.order'],
    ['operator', 'svc.any.cpu.0.advance'],
    ['operator', '$JS.API.STREAM.PURGE.TWIN'],
  ])('%s may not publish on %s', async (user, subject) => {
    expect(await refusalOf(user, (client) => client.publish(subject, '{}'))).toBe('publish');
  });

  test.each([
    [undefined, 'cmd.>'],
    ['operator', 'svc.>'],
  ])('%s may not subscribe to %s', async (user, subject) => {
    expect(await refusalOf(user, (client) => client.subscribe(subject, { callback: jest.fn() }))).toBe(
      'subscription',
    );
  });

  test("the gateway does not answer on the twin's own subjects", async () => {
    operator.publish('cmd.light.plc-0', '{', { reply: 'twin.light.plc-0.tag.forged' });
    await overNats('plc-0', { set: { order: 44 } });
    await eventually(() => heard.some((message) => message.json().data?.value === 44));
    expect(heard.filter(({ subject }) => subject.endsWith('forged'))).toEqual([]);
  });

  test("a server's answer that is sent into the stream does not keep the gateway from starting", async () => {
    await overNats('plc-1', { switch: 'stop' });
    const { streams } = await operator.jetstreamManager();
    operator.publish('$JS.API.DIRECT.GET.TWIN', '{"seq":999999}', { reply: 'twin.light.plc-1.tag.stray' });
    operator.publish('$JS.API.INFO', '', { reply: 'twin.light.cp-1.frame' });
    await eventually(() =>
      streams.getMessage('TWIN', { last_by_subj: 'twin.light.cp-1.frame' }).catch(() => undefined),
    );
    const { gateway } = twin.ready.pids;
    process.kill(gateway, 'SIGKILL');
    await eventually(async () => twin.ready.pids.gateway !== gateway && (await twin.isReady('gateway')));
    expect(await overNats('plc-1', { switch: 'run' })).toHaveProperty('seq');
  });

  test.each([{ host: 'elsewhere.example' }, { origin: 'http://elsewhere.example' }, { origin: 'null' }])(
    'a page with %j is refused',
    async (headers) => {
      const status = await new Promise((resolve) =>
        get(`${twin.ready.http}/api/clock`, { headers }, (response) => resolve(response.resume().statusCode)),
      );
      expect(status).toBe(403);
    },
  );
});

describe('the contracts', () => {
  test('AsyncAPI is valid and has every subject', async () => {
    const document = await getJson('/asyncapi.json');
    const errors = (await new Parser().validate(JSON.stringify(document))).filter(
      ({ severity }) => severity === 0,
    );
    expect(errors).toEqual([]);
    const patterns = Object.values<any>(document.channels).map(
      ({ address }) => new RegExp(`^${address?.replace(/\{\w+\}/g, '[^.]+')}$`),
    );
    expect(
      heard
        .map(({ subject }) => subject)
        .filter((subject) => !patterns.some((pattern) => pattern.test(subject))),
    ).toEqual([]);
  });

  test('OpenAPI is valid', async () => {
    const { paths } = await SwaggerParser.validate(await getJson('/openapi.json'));
    expect(Object.keys(paths!)).toEqual(expect.arrayContaining(['/api/commands/{device}', '/readyz']));
  });
});

test('every service has metrics, and the conductor those for scaling', async () => {
  for (const service of Object.keys(twin.ready.probes))
    expect(await twin.metric(service, 'process_resident_memory_bytes')).toBeGreaterThan(0);
  for (const name of ['lag_seconds', 'journal_backlog_events'])
    expect(await twin.metric('conductor', `plctwin_${name}`)).toBeGreaterThanOrEqual(0);
  for (const name of ['rounds_total', 'events_total'])
    expect(await twin.metric('conductor', `plctwin_${name}`)).toBeGreaterThan(0);
});

test('a flood of commands meets the rate limit', async () => {
  const replies = await Promise.all(
    Array.from({ length: 6000 }, (_, n) => overNats('plc-0', { set: { 'FW 30': n } })),
  );
  expect(new Set(replies.map(({ error }) => error))).toContain('the rate limit is 500 commands a second');
  expect(replies[0].seq).toBeGreaterThan(0);
});

test('the last status says that the cell has stopped', async () => {
  await twin.stop();
  const last = heard.findLast(({ subject }) => subject === 'twin.light.plc-0.status').json();
  expect(last).toMatchObject({
    state: 'stopped',
    stale: true,
    lastSeq: twin.events.findLast(({ cell }) => cell === 'plc-0')!.seq,
  });
});
