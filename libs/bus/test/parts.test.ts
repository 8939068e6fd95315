import { connectionOptions, Lane, natsEnvironment, readEnvironment, serviceEnvironment } from '@plctwin/bus';
import { Assembly, toParts } from '../src/parts';

describe('a message over 1 MiB', () => {
  const [first, second] = ['ä', 'b'].map((letter) => ({ text: letter.repeat(1_500_000) }));

  test('travels in parts under the limit, also between those of another', () => {
    const [a, b] = [toParts(first), toParts(second)];
    expect(Math.max(...a.map(({ length }) => length))).toBeLessThan(2 ** 20);
    const assembly = new Assembly();
    const mixed = a.flatMap((part, i) => (b[i] ? [part, b[i]] : [part]));
    expect(mixed.flatMap((part) => assembly.add(part) ?? [])).toEqual([{ value: second }, { value: first }]);
  });

  test('that has lost a part is dropped, and taken when it is sent again', () => {
    const parts = toParts(first);
    const assembly = new Assembly();
    expect([...parts.toSpliced(2, 1), ...parts].flatMap((part) => assembly.add(part) ?? [])).toEqual([
      { value: first },
    ]);
  });
});

test('plain JSON is not taken for a message between services', () => {
  expect(new Assembly().add(Buffer.from('{"run":"x","tasks":[]}'))).toBeUndefined();
});

test('a lane gathers what comes in while a request is under way', async () => {
  const requests: number[][] = [];
  const late: Promise<number>[] = [];
  const lane = new Lane<number, number>(
    async (tasks) => {
      if (requests.push(tasks) === 1) late.push(...[3, 4, 5, 6].map((n) => lane.send(n)));
      return tasks.map((n) => n * 10);
    },
    { weigh: () => 0.4 },
  );
  expect(await Promise.all([lane.send(1), lane.send(2)])).toEqual([10, 20]);
  expect(await Promise.all(late)).toEqual([30, 40, 50, 60]);
  expect(requests).toEqual([[1, 2], [3, 4, 5], [6]]);
});

describe('the environment', () => {
  test.each([
    ['nats://a:1, b:2', { servers: ['a:1', 'b:2'] }],
    ['nats://me:p%40ss@a:1', { servers: ['a:1'], user: 'me', pass: 'p@ss' }],
    ['tls://secret@a:1', { servers: ['a:1'], token: 'secret', tls: {} }],
  ])('NATS_URL=%s', (NATS_URL, options) => {
    expect(connectionOptions(readEnvironment(natsEnvironment, { NATS_URL }))).toEqual(options);
  });

  test('names a wrong variable', () => {
    expect(() => readEnvironment(serviceEnvironment, { PLCTWIN_SHARDS: '0' })).toThrow('$PLCTWIN_SHARDS');
  });
});
