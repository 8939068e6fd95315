import fc from 'fast-check';
import { why } from '@plctwin/analysis';
import { durationUs } from '@plctwin/device-kit';
import { usePostgres } from '@test/postgres';
import { plantOf } from '@test/twin';
import { example, stored } from './runs';

const postgres = usePostgres();

/** Each step as its kind and what it is about. */
async function story(run, operand, at?, depth?) {
  const { causes } = await why(run, operand, at ? durationUs(at) : run.summary.endUs, depth);
  return causes.map(({ kind, device, operand, event, t }) =>
    `${t / 1e6} ${kind} ${device} ${operand ?? event?.type ?? ''}`.trim(),
  );
}
const untimed = (lines) => lines.map((line) => line.replace(/^\S+ /, ''));

function s5(program, steps, until = '10s') {
  const plant = plantOf({
    'plant.yaml': 'plant: p\ndevices: { plc: { type: s5-95u, program: a.awl } }',
    'a.awl': program.replace(/; ?/g, '\n:'),
  });
  return stored(
    postgres.store,
    plant,
    until,
    steps.map(([at, action]) => [at, 'plc', action]),
  );
}

describe('in a program', () => {
  test('of the operands that decided, the one that changed is followed', async () => {
    const run = await s5('OB 1; A I 32.0; A I 32.1; = F 1.0; A F 1.0; S Q 32.0; BE', [
      ['1s', { set: { 'I 32.1': 1 } }],
      ['2005ms', { set: { 'I 32.0': 1 } }],
      ['3s', { set: { 'IB 32': 0 } }],
    ]);
    expect(await story(run, 'plc:Q 32.0')).toEqual([
      '2.01 statement plc Q 32.0',
      '2.01 statement plc F 1.0',
      '2.005 input plc I 32.0',
    ]);
    expect((await why(run, 'plc:F 1.0', 2.5e6)).causes[0]).toMatchObject({
      block: 'OB 1',
      statement: '= F 1.0',
      before: 0,
      value: 1,
      decidedBy: [
        { operand: 'I 32.1', value: 1 },
        { operand: 'I 32.0', value: 1 },
      ],
    });
  });

  test('a pulse of one scan is found ten hours later, beside a bit that never rests', async () => {
    const program =
      'OB 1; A I 32.0; AN F 1.1; = F 1.0; A I 32.0; = F 1.1; A T 1; JC PB 1; AN T 1; L KT 030.2; SD T 1; BE\nPB 1; AN F 1.2; = F 1.2; BE';
    const run = await s5(program, [['47s', { set: { 'I 32.0': 1 } }]], '10h');
    expect(await story(run, 'plc:F 1.0')).toEqual([
      '47.01 statement plc F 1.0',
      '47 statement plc F 1.1',
      '47 input plc I 32.0',
    ]);
  });

  test('a bit is followed into the word that was written, whose high byte lies first', async () => {
    const run = await s5('OB 1; L IW 32; T FW 10; BE', [
      ['1s', { set: { 'IW 32': 0x0100 } }],
      ['2s', { set: { 'IW 32': 0x0101 } }],
    ]);
    expect((await story(run, 'plc:F 10.0'))[0]).toBe('1 statement plc F 10.0');
    expect((await story(run, 'plc:F 11.0'))[0]).toBe('2 statement plc F 11.0');
  });

  test('a jump that chose a constant is the cause, whichever way it goes', async () => {
    const run = await s5(
      'OB 1; JU FB 1\nNAME :X; BE\nFB 1\nNAME :X; L KF +0; AN I 32.0; JC =DONE; L KF +5\nDONE :T FW 10; BE',
      [
        ['1s', { set: { 'I 32.0': 1 } }],
        ['2s', { set: { 'I 32.0': 0 } }],
      ],
    );
    expect(await story(run, 'plc:FW 10', '1.5s')).toEqual(['1 statement plc FW 10', '1 input plc I 32.0']);
    expect(await story(run, 'plc:FW 10')).toEqual(['2 statement plc FW 10', '2 input plc I 32.0']);
  });

  test('a word that is copied on demand has two causes: its source, and the demand', async () => {
    const run = await s5('OB 1; A I 32.0; JC PB 1; BE\nPB 1; L FW 20; L FW 22; T FW 10; BE', [
      ['1s', { set: { 'FW 22': 9 } }],
      ['2s', { set: { 'FW 20': 8 } }],
      ['8s', { set: { 'I 32.0': 1 } }],
    ]);
    expect(await story(run, 'plc:FW 10')).toEqual([
      '8 statement plc FW 10',
      '1 input plc FW 22',
      '8 input plc I 32.0',
    ]);
  });

  test('a delay leads to its start, and a counter to its pulse', async () => {
    const run = await s5(
      'OB 1; A I 32.0; L KT 030.3; SD T 5; A T 5; CU C 1; BE',
      [['1s', { set: { 'I 32.0': 1 } }]],
      '400s',
    );
    expect(await story(run, 'plc:C 1')).toEqual([
      '301 statement plc C 1',
      '301 timer plc T 5.Q',
      '1 statement plc T 5.Q',
      '1 input plc I 32.0',
    ]);
  });

  test('a timer that the same scan resets is found to have run out', async () => {
    const run = await s5('OB 1; A T 1; R F 0.0; A F 0.0; L KT 010.1; SD T 1; BE', [
      ['1s', { set: { 'F 0.0': 1 } }],
    ]);
    expect((await story(run, 'plc:T 1.Q')).slice(0, 3)).toEqual([
      '2 statement plc T 1.Q',
      '2 statement plc F 0.0',
      '2 timer plc T 1.Q',
    ]);
  });

  test('an output that never came on is told with what keeps it off', async () => {
    const run = await s5('OB 1; A I 32.0; AN I 32.1; = Q 32.0; BE', [['1s', { set: { 'I 32.1': 1 } }]]);
    expect(await story(run, 'plc:Q 32.0')).toEqual([
      '0 start plc Q 32.0',
      '10 statement plc Q 32.0',
      '1 input plc I 32.1',
    ]);
  });

  test('a STOP leads to the switch, or to the statement that failed and why it ran', async () => {
    const program = 'OB 1; AN F 0.0; = Q 32.0; A I 32.0; JC PB 1; BE\nPB 1; L DW 3; BE';
    expect(await story(await s5(program, [['1s', { switch: 'stop' }]]), 'plc:Q 32.0')).toEqual([
      '1 system plc Q 32.0',
      '1 event plc plc.mode',
      '1 input plc input',
    ]);
    expect(await story(await s5(program, [['1s', { set: { 'I 32.0': 1 } }]]), 'plc:Q 32.0')).toEqual([
      '1 system plc Q 32.0',
      '1 fault plc plc.mode',
      '1 input plc I 32.0',
    ]);
  });

  test('the depth is bounded', async () => {
    const chain = Array.from({ length: 200 }, (_, n) => `L FY ${n}; T FY ${n + 1}`).join('; ');
    const run = await s5(`OB 1; ${chain}; BE`, [['1s', { set: { 'FY 0': 1 } }]]);
    expect(await story(run, 'plc:FY 200', '2s', 2)).toEqual([
      '1 statement plc FY 200',
      '1 statement plc FY 199',
      '1 limit plc',
    ]);
    expect(await story(run, 'plc:FY 200')).toHaveLength(31);
    await expect(story(run, 'plc:FY 200', '2s', 101)).rejects.toThrow('at most 100 steps');
  });
});

describe('across cables', () => {
  const night = (...steps) => stored(postgres.store, example('incident/plant.yaml'), '75s', steps);
  const watchdog = [
    'statement packer M4.1',
    'timer packer T1',
    'statement packer T1',
    'statement packer M4.0',
    'statement packer M2',
    'transfer packer DM10.D0',
    'absence packer DM10.D0',
  ];

  test.each([
    [
      'noise',
      ['cable', { fault: 'noise', rate: 0.5, for: '5s' }],
      ['fault filler-cp frame', 'fault cable serial.damage', 'fault cable input'],
    ],
    [
      'a cut',
      ['cable', { fault: 'cut' }],
      ['fault filler-cp frame', 'fault cable serial.damage', 'fault cable input'],
    ],
    ['a partner in STOP', ['filler', { switch: 'stop' }], ['event filler plc.mode', 'input filler input']],
  ])('a watchdog runs out because of %s', async (_, step, end) => {
    expect(untimed(await story(await night(['39s', ...step]), 'packer:link-lost'))).toEqual([
      ...watchdog,
      ...end,
    ]);
  });

  test("a word is followed from a Bosch's data module to the S5 statement that loaded it", async () => {
    const run = await night(['5s', 'filler', { set: { BEAT: 0x1233 } }]);
    expect(untimed(await story(run, 'packer:DM10.D0', '25s')).slice(0, 5)).toEqual([
      'transfer packer DM10.D0',
      'event packer-r500 frame',
      'event filler transfer.out',
      'statement filler QW 70',
      'statement filler FW 10',
    ]);
  });

  test("a word from a Bosch is followed also where the CP's block before it held the same value", async () => {
    const run = await stored(postgres.store, example('rk512/plant.yaml'), '4s', [
      ['500ms', 'filler', { set: { 'FW 12': 9 } }],
      ['2s', 'filler', { set: { 'FW 12': 0 } }],
    ]);
    const lines = await story(run, 'filler:outstanding');
    expect(untimed(lines)).toContain('statement packer DM11.D2');
    expect(lines.at(-1)).toBe('2 input filler FW 12');
  });

  describe('in the factory', () => {
    const factory = (until, ...steps) => stored(postgres.store, example('factory/plant.yaml'), until, steps);

    test("every tag's story begins where its last event lies, whatever went wrong in the run", async () => {
      const run = await factory(
        '70s',
        ['9s', 'packer-cable', { fault: 'noise', for: '12s', rate: 0.2 }],
        ['13s', 'palletiser', { set: { CRATE_ASKEW: 1 } }],
        ['14s', 'palletiser', { set: { CRATE_ASKEW: 0 } }],
        ['30s', 'map-net', { fault: 'cut', for: '20s' }],
        ['35s', 'packer', { switch: 'stop' }],
        ['44s', 'packer', { switch: 'reset' }],
        ['52s', 'filler', { switch: 'power-off' }],
        ['55s', 'filler', { switch: 'power-on' }],
      );
      const [range] = await postgres.store.events.ranges(run.summary.id);
      const tags = await postgres.store.events.page(run.summary.id, range, { types: ['tag'] });
      const property = fc.asyncProperty(
        fc.constantFrom(...tags.filter(({ t }) => t > 0)),
        async ({ device, t, data }) => {
          const { value, causes } = await why(run, `${device}:${data.name}`, t);
          expect(value).toBe(data.value);
          // A tag reports after the scan what a module or an input wrote before it.
          expect(causes[0].t).toBeGreaterThan(t - 10_001);
          expect(causes[0].t).toBeLessThanOrEqual(t);
        },
      );
      await fc.assert(property, { numRuns: 8 });
    });

    test('by way of a FETCH and a BUEP-E job, to a sensor two controllers away', async () => {
      const run = await factory('20s', ['13s', 'palletiser', { set: { CRATE_ASKEW: 1 } }]);
      const lines = await story(run, 'filler:running');
      expect(untimed(lines)).toEqual(
        expect.arrayContaining([
          'event link-cp frame',
          'event packer-eth frame',
          'event palletiser bus.transfer',
        ]),
      );
      expect(lines.at(-1)).toBe('13 input palletiser I0.0');
    });

    test('from a Bosch job that failed to the fault on its network', async () => {
      const run = await factory('40s', ['3s', 'line-net', { fault: 'cut' }]);
      const lines = await story(run, 'packer:linked');
      expect(lines.join('\n')).toMatch(/transfer packer job /);
      expect(lines.at(-1)).toBe('3 fault line-net input');
    });

    test("from a refused telegram to the partner's STOP", async () => {
      const run = await factory('15s', ['3s', 'packer', { switch: 'stop' }]);
      expect((await story(run, 'filler:link-down')).at(-1)).toBe('3 input packer input');
    });

    test('to what was typed on a terminal', async () => {
      const run = await factory('8s', ['4s', 'operator', { send: { text: 'STOP\r' } }]);
      expect((await story(run, 'filler:running')).at(-1)).toBe('4 input operator input');
    });
  });
});
