import { describeEvent } from '@plctwin/plant';
import { problemsOf, TestTwin } from '@test/twin';
import { clockAt, clockSeconds } from '../src/clock';
import { Station } from './station';

const IDLE_PROGRAM = 'OB 1\n:BE\n';

describe('restart and status (4.4, 4.5)', () => {
  test('the status is XF for 200 ms, and then comes with the clock, once a second', () => {
    const twin = new Station({ peer: null }).runUntil('2500ms');
    expect(twin.events('transfer.in').map((event) => [event.t, describeEvent(event)])).toEqual([
      [0, 'status 0FH; restarting or busy'],
      [200_000, 'status 00H; 05.01.26 06:00:00'],
      [1_000_000, 'status 00H; 05.01.26 06:00:01'],
      [2_000_000, 'status 00H; 05.01.26 06:00:02'],
    ]);
    expect(twin.reply).toBe('0002 0501 2606 0002');
  });

  test('without a battery the status is 27, and the clock starts from 1.1.90, a Monday', () => {
    const twin = new Station({ cp: 'battery: false' });
    expect(twin.reply).toBe('2702 0101 9000 0000');
    expect(twin.jobs('1000 2808 9109 4000').reply).toBe('0704 2808 9109 4000');
    expect(twin.powerCycle().reply).toBe('2702 0101 9000 0000');
    expect(twin.view('cp').leds).toContainEqual({ name: 'BATTERY OFF/LOW', colour: 'yellow', lit: true });
  });

  test('with a battery the clock runs on without power', () => {
    const twin = new Station().rack(false);
    expect([twin.reply, twin.view('cp').status]).toEqual(['0000 0000 0000 0000', 'OFF']);
    expect(twin.powerCycle('1h').reply).toBe('0002 0501 2607 0000');
    twin.expectReplayable();
  });

  test('a job that still stands after the restart is taken, and one that was withdrawn is not', () => {
    const twin = new Station().rack(false).rack(true);
    expect(twin.job('9072 0001 0000 000D')).toBe('0F00 0000 0000 0000');
    twin.job('9000 0800');
    expect(twin.runFor('200ms').reply).toBe('5000 0000 0000 9000');
    expect(twin.read('cp', 'mode')).toBe(1);
  });

  test.each([
    ['battery', 0x07],
    ['clock', 0x10],
    ['hardware', 0x80],
  ])('fault: %s gives status %d until it is cleared', (fault, status) => {
    const twin = new Station().now('cp', { fault, expect: { status } }).runFor('1s');
    twin.now('cp', { fault: 'clear', expect: { status: 0 } }).runFor('1s');
    expect(twin.data('expectation').map(({ ok }) => ok)).toEqual([true, true]);
  });
});

test('the view decodes transfer memory and shows what waits in the buffers', () => {
  const twin = new Station({ submodule: { 1: ':2$11$13$:7$6$1$0D$00$', 2: '9:a$' } }).peerSends('\x13hi\r');
  twin.job('3009 0007');
  const rows = (title) => twin.view('cp').tables!.find((table) => table.title === title)!.rows;
  expect(rows('Transfer memory')).toEqual([
    ['QW 120 to 126', '3009 0007 0000 0000', 'job 30H, print text 9'],
    ['IW 120 to 126', '5000 0000 0000 3009', 'accepts job 30H, print text 9'],
  ]);
  expect(rows('Message buffer')).toEqual([['06:00:00', 'job 30H, print text 9', '7, 0, 0']]);
  expect(rows('Receive mailbox')).toEqual([[3, 'hi<CR>']]);
});

describe('the clock (4.4.3)', () => {
  test.each([
    ['2802 9223 5959', '0007 2902 9200 0000'],
    ['2802 9323 5959', '0002 0103 9300 0000'],
    ['3112 9923 5959', '0007 0101 0000 0000'],
    ['FFFF FF12 FFFF', '0002 0501 2612 0001'],
  ])('a second after it was set to %s, it shows %s', (time, reply) => {
    const twin = new Station();
    expect(twin.job(`1000 ${time}`)).toBe('5000 0000 0000 1000');
    twin.job('0000');
    expect(twin.runFor('1s').reply).toBe(reply);
  });

  test.each([
    '0001 2600 0000',
    '3002 2600 0000',
    '0113 2600 0000',
    '0101 2624 0000',
    '0101 2600 6000',
    '0101 2A00 0000',
  ])('%s is rejected, the clock runs on, and the status is 3X until it has been set', (time) => {
    const twin = new Station();
    expect(twin.job(`1000 ${time}`)).toBe('4002 0000 0000 1000');
    expect(twin.job('0000')).toBe('3002 0501 2606 0000');
    expect(twin.jobs('1000 FFFF FFFF FFFF').reply).toBe('0002 0501 2606 0000');
  });

  test.each([
    ['11 5959', '0002 0501 2692 0000'],
    ['92 5959', '0002 0501 2681 0000'],
    ['91 5959', '0003 0601 2612 0000'],
    ['13 0000', '3002 0501 2606 0001'],
    ['00 0000', '3002 0501 2606 0001'],
  ])('on the 12-hour dial, a second after %s comes %s', (time, reply) => {
    const twin = new Station({ submodule: { 1: ':4$TMJ.$HMS:$E$', 2: '1:a$' } });
    expect(twin.jobs(`1000 0501 26${time}`).runFor('1s').reply).toBe(reply);
  });

  test('the correction of block 9 is in seconds per 30 days', () => {
    const after = (days, correction) => clockSeconds(clockAt(0), days * 86_400e6, correction) - days * 86_400;
    expect([after(4, 90), after(30, 90), after(30, -400)]).toEqual([12, 90, -400]);
    const twin = new Station({ submodule: { 1: ':9$+400$', 2: '1:a$' } }).powerCycle('18h');
    expect(twin.reply).toBe('0003 0601 2600 0010');
  });
});

describe('in a rack (2.9, table 3-1, figure 4-2)', () => {
  const rack = (cpu, slots) => ({
    'plant.yaml': `plant: p\ndevices:\n  plc: { type: ${cpu}, program: p.awl }\n${slots
      .map((slot, i) => `  cp${i}: { type: cp521si, plc: plc, slot: ${slot} }\n`)
      .join('')}`,
    'p.awl': IDLE_PROGRAM,
  });

  test.each([
    ['s5-95u', [3, 3], 'plant.yaml:5: error: cp1: slot 3 of plc is taken by cp0'],
    ['s5-95u', [8], 'plant.yaml:4: error: cp0: slot: a CP 521 SI goes in slots 0 to 7'],
    ['s5-90u', [6], 'plant.yaml:4: error: cp0: an S5-90U takes it only in slots 0 to 5'],
  ])('%s with slots %j is refused', (cpu, slots, problem) =>
    expect(problemsOf(rack(cpu, slots))).toEqual([problem]),
  );

  test.each([
    ['s5-90u', 2],
    ['s5-95u', 4],
    ['s5-100u, cpu: 100', 2],
    ['s5-100u, cpu: 102', 4],
    ['s5-100u, cpu: 103', 7],
  ])('%s takes %d modules', (cpu, most) => {
    const slots = [...Array(most + 1).keys()];
    expect(problemsOf(rack(cpu, slots.slice(1)))).toEqual([]);
    expect(problemsOf(rack(cpu, slots))).toEqual([
      expect.stringMatching(`:${most + 4}: error: .* at most ${most}$`),
    ]);
  });

  test('the program sees the reply two scans after its job', () => {
    const twin = new TestTwin({
      'plant.yaml': `plant: p\ndevices:\n  plc: { type: s5-95u, program: p.awl, tags: { echo: FW 0 } }
  cp: { type: cp521si, plc: plc, slot: 3 }`,
      'p.awl': 'OB 1\n:L IW 94\n:T FW 0\n:L FW 2\n:T QW 88\n:BE\n',
    });
    twin.at('500ms', 'plc', { set: { 'FW 2': 0x9070 } }).runUntil('600ms');
    const echo = twin.events('tag').at(-1);
    expect([echo.data.value, echo.t - twin.events('transfer.out')[0].t]).toEqual([0x9070, 20_000]);
  });
});
