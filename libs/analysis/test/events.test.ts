import {
  eventPage,
  moments,
  publishRun,
  selectedEvents,
  selectionOf,
  spanOf,
  timeline,
  trends,
} from '@plctwin/analysis';
import { BadInput } from '@plctwin/device-kit';
import { usePostgres } from '@test/postgres';
import fc from 'fast-check';
import { numbered, smallTwin, storeEvents, storeTwin } from './records';

const postgres = usePostgres();

describe('pages of events', () => {
  const KINDS = [
    ['tag', { name: 'x', value: 1 }],
    ['tag', { name: 'y', value: 2 }],
    ['printer.line', { text: 'Jam at lane 3' }],
    ['printer.overflow', { lost: 4 }],
  ] as const;
  const DEVICES = ['z1', 'z2', 'a1', 'm1'];
  const rows = fc
    .sample(fc.tuple(fc.nat(30), fc.nat(3), fc.nat(3)), { numRuns: 120, seed: 1 })
    .sort(([t, device], [u, other]) => t - u || device - other)
    .map(([t, device, kind]) => [t, DEVICES[device], ...KINDS[kind]]);
  const events = numbered(rows);

  test('every filter, in either order and at any page size, gives each event once', async () => {
    const record = await storeEvents(postgres.store, events, { cells: ['z', 'a', 'm'] });
    const selections = fc.record(
      {
        devices: fc.subarray(DEVICES, { minLength: 1 }),
        types: fc.subarray(['tag', 'printer.line', 'printer.overflow'], { minLength: 1 }),
        faultsOnly: fc.boolean(),
        text: fc.constant('JAM'),
        fromUs: fc.nat(15),
        toUs: fc.integer({ min: 15, max: 31 }),
      },
      { requiredKeys: [] },
    );
    const orders = fc.constantFrom('oldest', 'newest');
    const property = fc.asyncProperty(
      selections,
      orders,
      fc.integer({ min: 3, max: 40 }),
      async (only, order, limit) => {
        const expected = events.filter(
          ({ t, device, type }) =>
            (only.devices?.includes(device) ?? true) &&
            (only.types?.includes(type) ?? true) &&
            (!only.faultsOnly || type === 'printer.overflow') &&
            (!only.text || type === 'printer.line') &&
            t >= (only.fromUs ?? 0) &&
            t <= (only.toUs ?? Infinity),
        );
        const read: any[] = [];
        let cursor;
        do {
          const page = await eventPage(record, only, { order, limit, cursor });
          read.push(...page.events.map(({ text: _text, fault: _fault, ...event }) => event));
          cursor = page.next;
        } while (cursor);
        expect(read).toEqual(order === 'newest' ? expected.toReversed() : expected);
        const streamed: any[] = [];
        for await (const page of selectedEvents(record, only)) streamed.push(...page);
        expect(streamed).toEqual(expected);
      },
    );
    await fc.assert(property, { numRuns: 60 });
  });

  test.each([3, 40])('a long stream of %i tags comes whole and in order', async (tags) => {
    const many = numbered(
      Array.from({ length: 12_000 }, (_, at) => [
        at >> 3,
        at & 4 ? 'b' : 'a',
        'tag',
        { name: `n${((at * at) % 997) % tags}`, value: at },
      ]),
    );
    const streamed: unknown[] = [];
    for await (const page of selectedEvents(await storeEvents(postgres.store, many), { types: ['tag'] }))
      streamed.push(...page.map(({ data }) => data.value));
    expect(streamed.join()).toBe([...many.keys()].join());
  });

  test('a span outside the run is refused', async () => {
    const record = await storeEvents(postgres.store, events);
    await expect(spanOf(record, { from: '1s' })).rejects.toThrow(
      /1s is after run .*, which goes from 0s to 30us/,
    );
    await expect(spanOf(record, { from: '9us', to: '8us' })).rejects.toThrow('runs backwards');
  });
});

test('the timeline counts faults and commands, but no expectation', async () => {
  const record = await storeEvents(
    postgres.store,
    numbered([
      [1, 'a', 'input', { by: 'mes', set: { 'I 0.0': 1 } }],
      [2, 'b', 'input', { by: 'scenario', fault: 'cut' }],
      [3, 'a', 'printer.overflow', { lost: 2 }],
      [50, 'a', 'input', { by: 'scenario', expect: { 'Q 0.0': 1 } }],
      [99, 'a', 'printer.overflow', { lost: 1 }],
    ]),
  );
  const { marks, bucketUs } = await timeline(record, {}, 10);
  expect(bucketUs).toBe(10);
  expect(marks.map(({ kind, count, first }) => [kind, count, first.t, first.text])).toEqual([
    ['command', 1, 1, 'set {"I 0.0":1} (by mes)'],
    ['fault', 2, 2, 'fault cut (by scenario)'],
    ['fault', 1, 99, 'buffer overflow: 1 character lost'],
  ]);
});

test('a thinned trend keeps its spikes and the value that it begins with', async () => {
  const changes = [
    [0, 7],
    [11, 900],
    [12, 1],
    [13, 5],
    [29, 6],
  ];
  const record = await storeEvents(
    postgres.store,
    numbered(changes.map(([t, value]) => [t, 'a', 'tag', { name: 'level', value }])),
  );
  expect((await trends(record, { device: 'a', fromUs: 10 }, 2)).trends).toEqual([
    {
      tag: 'level',
      initial: 7,
      points: [
        { t: 13, min: 1, max: 900, last: 5 },
        { t: 29, min: 6, max: 6, last: 6 },
      ],
    },
  ]);
  await expect(trends(record, { device: 'a', tags: ['levle'] }, 2)).rejects.toThrow('did you mean "level"');
});

test('a selection takes calendar times, and names what is misspelt', async () => {
  const record = await storeTwin(postgres.store, smallTwin().runUntil('2s'));
  expect(
    await selectionOf(record, { from: '05:00', to: '2026-01-05T06:00:01Z', device: ['cable'] }),
  ).toMatchObject({ fromUs: 0, toUs: 1e6 });
  await expect(selectionOf(record, { device: ['printr'] })).rejects.toThrow('did you mean "printer"');
  await expect(selectionOf(record, { type: ['serial.xt'] })).rejects.toThrow('did you mean "serial.tx"');
});

describe('the moments at which a condition became true', () => {
  let record;
  const timesOf = async (condition, span = {}) => {
    const times: number[] = [];
    for await (const { t } of moments(record, condition, span)) times.push(t);
    return times;
  };
  beforeAll(async () => {
    const changes = [
      [1, 'a', 'jam', 0],
      [1, 'a', 'level', 5],
      [10, 'b', 'level', 0],
      [20, 'a', 'jam', 1],
      [20, 'a', 'level', 50],
      [30, 'a', 'level', 60],
      [40, 'a', 'jam', 0],
      [50, 'a', 'jam', 1],
      [50, 'b', 'level', 255],
    ];
    record = await storeEvents(
      postgres.store,
      numbered(changes.map(([t, device, name, value]) => [t, device, 'tag', { name, value }])),
    );
  });

  test.each([
    ['jam', [20, 50]],
    ['NOT jam', [1, 40]],
    ['a.level>=50 && a:jam == true', [20, 50]],
    ['b.level = 0xFF', [50]],
    ['b.level > a.level', [50]],
    ['not b.level', [10]],
    ['a.level = 5 or b.level', [1, 50]],
    ['jam or a.level = 5 and b.level = 0', [10, 50]],
    ['(jam or a.level = 5) and b.level <> 0', [50]],
    // Only between two events of one instant.
    ['jam and a.level < 50', []],
  ])('%s', async (condition, times) => expect(await timesOf(condition)).toEqual(times));

  test('what holds as the span begins has not become true in it', async () => {
    expect(await timesOf('jam', { fromUs: 25 })).toEqual([50]);
    expect(await timesOf('level > 55', { fromUs: 30, devices: ['a'] })).toEqual([30]);
  });

  test.each([
    ['level > 3', 'write a.level or b.level'],
    ['jamm', 'did you mean "jam"'],
    ['jam and', 'ends where a tag or a number belongs'],
    ['(jam', 'ends where ")" belongs'],
    ['jam; 1', 'has ";" where'],
    ['1 = 1', 'names no tag'],
  ])('"%s" is refused', (condition, cause) => expect(timesOf(condition)).rejects.toThrow(cause));

  test('no text fails in any other way', () => {
    const words = fc.array(
      fc.oneof(fc.constantFrom('jam', 'not', 'and', '(', ')', '<', '1', ' '), fc.string()),
    );
    const isAnswered = (parts) =>
      timesOf(parts.join(' ')).then(
        () => true,
        (error) => error instanceof BadInput,
      );
    return fc.assert(fc.asyncProperty(words, isAnswered), { examples: [[['('.repeat(990), 'jam']]] });
  });
});

test('no event is published before its time', async () => {
  const record = await storeEvents(
    postgres.store,
    numbered([1, 2, 3, 4].map((s) => [s * 1e6, 'a', 'tag', { name: 'x', value: s }])),
  );
  const sentMs: number[] = [];
  const startedMs = performance.now();
  const outlet = {
    send: () => void sentMs.push(performance.now() - startedMs),
    flush: async () => undefined,
  };
  await publishRun(record, { fromUs: 2e6 }, 10, outlet);
  expect(sentMs.map((ms, at) => ms >= 100 * at)).toEqual([true, true, true]);
});
