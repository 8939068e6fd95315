import { coordinationOf } from '@plctwin/bosch-cl';
import { NEVER } from '@plctwin/kernel';
import { TestTwin } from '@test/twin';
import { CARD } from './card';
import { plcWith, readAll, scan } from './plc';

const count = (operand) => `L W ${operand},A / INC W A,1 / T W A,${operand}`;
const modes = (twin, device?) =>
  twin.data('plc.mode', device).map(({ mode, reason }) => `${mode}: ${reason}`);

describe('modes', () => {
  test('OM5 follows power-on and OM7 a STOP, with their pulses', () => {
    const twin = plcWith({
      OM5: `${count('DF0')} / EP`,
      OM7: `${count('DF2')} / EP`,
      OM1: 'A B SM20.0 / CU C100 / A B SM20.7 / CU C101 / L W SM22,A / T W A,DF4 / EP',
    });
    for (const position of ['stop', 'run', 'power-off', 'power-on', 'stop', 'run'])
      twin.runFor('25ms').now('plc', { switch: position });
    expect(readAll(twin.runFor('25ms'), 'DF0', 'DF2', 'C100', 'C101', 'DF4')).toEqual([2, 2, 4, 2, 10]);
    expect(modes(twin).slice(0, 5)).toEqual([
      'RUN: power on',
      'STOP: switched to STOP',
      'RUN: switched to RUN',
      'STOP: power off',
      'RUN: power on',
    ]);
    twin.expectReplayable();
  });

  test('a restart keeps inputs, data and the upper markers; a reset keeps only inputs', () => {
    const operands = ['I0', 'O0', 'M126', 'M128', 'DB0', 'DM1.D0', 'C63', 'C64'];
    const twin = scan(plcWith({}), Object.fromEntries(operands.map((operand) => [operand, 5])));
    twin.now('plc', { switch: 'stop' }).now('plc', { switch: 'run' });
    expect(readAll(scan(twin), ...operands)).toEqual([5, 0, 0, 5, 5, 5, 0, 5]);
    expect(readAll(scan(twin.now('plc', { switch: 'reset' })), ...operands)).toEqual([
      5, 0, 0, 0, 0, 0, 0, 0,
    ]);
  });

  test.each([
    ['again: JP again', 'watchdog', 'JP again'],
    ['CM -SUB', 'nesting', 'CM -SUB'],
    ['L W 9,A / CM [A]', 'no-data-module', 'CM [A]'],
    ['L W D0,A', 'data', 'L W D0,A'],
    ['CM DM1 / L W D100,A / CM DM2 / T W A,D8', 'data', 'T W A,D8'],
    ['CM DM2 / L W 16#0808,B / T W A,[B]', 'pointer', 'T W A,[B]'],
    ['CM DM2 / L W 16#0801,B / L W [B],A', 'pointer', 'L W [B],A'],
    ['HLT', 'halt', 'HLT'],
  ])('"%s" stops the CPU until it is switched to RUN', (listing, fault, statement) => {
    const twin = scan(
      plcWith({ OM1: 'A B SM31.1 / = B O0.0 / A B I0.0 / CMC -SUB / EP', SUB: `${listing} / EM` }),
    );
    scan(scan(twin, { I0: 1 }), { I0: 0 });
    expect(twin.data('plc.mode')[1]).toMatchObject({ mode: 'STOP', fault, block: 'SUB', statement });
    expect(twin.data('plc.mode')[1].callers[0]).toBe('OM1');
    expect([twin.view('plc').fault, ...readAll(twin, 'O0.0', 'DM2.D0')]).toEqual([true, 0, 0]);
    expect(scan(twin.now('plc', { switch: 'run' })).read('plc', 'O0.0')).toBe(1);
  });
});

test('tags come after the first scan and then on change, and an idle CPU sleeps', () => {
  const twin = plcWith(
    { OM1: 'L W K1.2,A / A B I0.0 / SR A,T0 / A B T0 / = B M4.0 / EP' },
    { tags: { busy: 'M4.0', cases: 'DM1.D4' } },
  );
  twin.scenario(`until: 9s
steps:
  - { at: 1003ms, device: plc, set: { I 0.0: true, cases: -1 } }
  - { at: 3s, device: plc, switch: stop, set: { DM1.D4: "16#10" }, expect: { busy: 1, BY DM1.D4: 16 } }`);
  expect(twin.runUntil('2500ms').simulation.model('plc').dueUs()).toBe(NEVER);
  expect(
    twin
      .runUntil('9s')
      .events('tag')
      .map(({ t, data }) => [t / 1000, data.name, data.value]),
  ).toEqual([
    [0, 'busy', 0],
    [0, 'cases', 0],
    [1010, 'cases', 0xffff],
    [2010, 'busy', 1],
    [3000, 'cases', 16],
  ]);
  expect(twin.data('expectation').map(({ ok }) => ok)).toEqual([true, true]);
});

describe('as a server', () => {
  const rack = () =>
    new TestTwin(
      {
        'plant.yaml': `plant: test
devices:
  plc: { type: cl500, dataModules: { 10: 8 }, scan: 50ms }
  zs3: { type: cl500, rack: plc, zs: 3, dataModules: { 11: 4 }, tags: { word: DM11.D2 } }
  card: { type: card, plc: plc, module: 5 }`,
      },
      [CARD],
    ).runUntil('300ms');
  const dm = (index, offset) => ({ area: 'DM', index, offset });
  const answers = (twin) => twin.events('notice').filter(({ data }) => data.kind === 'accessed');
  const ask = (twin, access) =>
    answers(twin.now('card', { access: { zs: 0, ...access } }).runFor('100ms')).at(-1).data.results;
  const faults = (twin, access) => ask(twin, access).map(({ fault }) => fault);
  const read = { field: dm(10, 0), read: 2 };

  test('a ZS reads, writes and masks for a module, but never outside an area', () => {
    const twin = rack();
    const results = ask(twin, {
      transfers: [
        { field: dm(10, 1), write: [0x0f, 0xf0, 3] },
        { field: dm(10, 1), set: [0x30, 0x01], reset: [0x01, 0x80] },
        { field: dm(10, 7), write: [1, 2] },
        { field: dm(11, 0), read: 1 },
        { field: dm(512, 0), read: 1 },
        { field: { area: 'M', index: 0, offset: 255 }, write: [1, 2] },
        { field: dm(10, 0), read: 8 },
      ],
    });
    expect(results.map(({ fault }) => fault).slice(2, 6)).toEqual([
      'data-module-too-small',
      'no-data-module',
      'index-too-large',
      'out-of-range',
    ]);
    expect(results[6].data).toEqual([0, 0x3e, 0x71, 3, 0, 0, 0, 0]);
    expect(twin.data('bus.transfer')[1]).toEqual({
      bytes: 2,
      field: 'DM10.D1',
      hex: '3E71',
      module: 'card',
      operation: 'mask',
    });
  });

  test('a module reaches each ZS of the rack, and knows its place and mode', () => {
    const twin = rack();
    ask(twin, { zs: 3, transfers: [{ field: dm(11, 2), write: [0x34, 0x12] }] });
    expect(twin.data('tag').at(-1)).toEqual({ name: 'word', value: 0x1234 });
    expect(faults(twin, { zs: 1, transfers: [read] })).toEqual(['no-station']);
    const { bus } = twin.now('zs3', { switch: 'stop' }).runFor('10ms').view('card') as any;
    expect(bus.stationAtBlock(0x18)).toMatchObject({ name: 'zs3', line: 4, run: false });
    expect([0, 0x18, 0xff, 0x08].map((block) => bus.modeWord(block))).toEqual([0x04, 0x01, 0x01, undefined]);
    twin.expectReplayable();
  });

  test('system STOP and the supply hold for the whole rack', () => {
    const twin = rack();
    for (const action of [
      { system: 'stop' },
      { system: 'run' },
      { switch: 'power-off' },
      { switch: 'power-on' },
    ])
      twin.now('plc', action).runFor('300ms');
    const expected = [
      'RUN: power on',
      'STOP: system STOP',
      'RUN: system RUN',
      'STOP: power off',
      'RUN: power on',
    ];
    expect([modes(twin, 'plc'), modes(twin, 'zs3')]).toEqual([expected, expected]);
    expect(
      twin
        .data('notice')
        .map(({ kind }) => kind)
        .join(' '),
    ).toBe('ready mode mode mode mode down down ready');
    expect(() => twin.now('zs3', { switch: 'power-off' })).toThrow('switch it at plc');
    twin.expectReplayable();
  });

  test('process coordination waits for the end of the scan, or refuses the wrong mode', () => {
    const twin = rack();
    const outcomes = () =>
      [0, 1, 2, 3, 4, 5, 6, 7]
        .map((point) => faults(twin, { point, transfers: [read] })[0] ?? 'ok')
        .join(' ');
    expect(outcomes()).toBe('in-run ok ok ok ok ok ok ok');
    expect(answers(twin).map(({ t }) => (t % 100_000) / 1000)).toEqual([6, 6, 53, 53, 53, 53, 53, 53]);
    twin
      .now('card', { access: { zs: 0, point: 4, transfers: [read] } })
      .runFor('10ms')
      .now('plc', { switch: 'stop' });
    expect(answers(twin.runFor('10ms')).at(-1).data.results[0].fault).toBe('in-stop');
    expect(outcomes()).toBe('ok in-stop in-stop ok in-stop ok in-stop ok');
  });

  test('a single field marker serves once, a permanent one always, and a sync flag shuts behind an access', () => {
    const twin = rack().now('plc', { set: { 'SM17.2': 1, 'SM19.7': 1 } });
    const twice = (access) => [...faults(twin, access), ...faults(twin, access)];
    expect(twice({ marker: 0x0a, transfers: [read] })).toEqual([undefined, 'marker-clear']);
    expect(twice({ marker: 0x1f, transfers: [read] })).toEqual([undefined, undefined]);
    expect(twice({ transfers: [{ ...read, guard: { area: 'M', index: 0, offset: 4, bit: 1 } }] })).toEqual([
      undefined,
      'guarded',
    ]);
    expect(twin.read('plc', 'M4')).toBe(2);
  });

  test('"no coordination" has every spelling of the manuals', () => {
    const words = [0x0fff, 0xffff, 0x7f7f, 0x057f, 0x0f1f, 0x08ff, 0x0020];
    expect(words.map(coordinationOf)).toEqual([
      {},
      {},
      {},
      { point: 5 },
      { marker: 0x1f },
      undefined,
      undefined,
    ]);
  });
});
