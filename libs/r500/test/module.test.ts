import { asciiWord } from '@plctwin/bosch-cl';
import { jobPlc } from '@test/bosch-jobs';
import { problemsOf, TestTwin } from '@test/twin';
import { DM, Line, OK, Plc, withProbe, ZS400 } from './rig';
import { ask, FETCH, rk512Job } from './rk512-partner';

const tx = (length: number) => [asciiWord('TX'), DM, 10, 0, length];
const plantWith = (...modules: string[]) =>
  `plant: p\ndevices:\n  a: { type: cl400 }\n` +
  modules
    .map((channels, i) => `  r${i}: { type: r500, plc: a, module: ${i + 1}, channels: [${channels}] }\n`)
    .join('');

describe('the R500 module', () => {
  test('the display shows a point while a job runs, the number of a failed job, and P without a protocol', () => {
    const { twin, plc } = withProbe('protocol: buep03e');
    plc.await(plc.start(tx(0), { number: 11 }));
    twin.now('a-r500', { expect: { H32: 'B', H31: 'P' } });
    expect(twin.view('a-r500')).toMatchObject({ status: 'ready', fault: true });
    plc.run(tx(10));
    const shown = (name) =>
      twin.data('display').flatMap(({ display, text }) => (display === name ? [text] : []));
    expect(shown('H32')).toEqual(['', 'B', 'B.', '']);
    expect(shown('H31')).toEqual(['', 'P']);
    expect(twin.data('expectation').map(({ ok }) => ok)).toEqual([true, true]);
  });

  test("without power, its own or the rack's, it drops DTR and is deaf until it has started again", () => {
    const { twin, line } = withProbe('protocol: buep64');
    for (const device of ['a-r500', 'a']) {
      twin.now(device, { switch: 'power-off' }).runFor('10ms');
      expect([line.say('02'), twin.read('host', 'dsr'), twin.view('a-r500').status]).toEqual(['', 0, 'off']);
      twin.now(device, { switch: 'power-on' }).runFor('250ms');
      expect(twin.read('host', 'dsr')).toBe(1);
      expect(ask(line, '00 00 45 44 0A 00 00 01 FF FF')).toBe('00 00 00 00 00 00');
    }
    twin.expectReplayable();
  });

  test('jobs 12 to 15 overtake the others', () => {
    const { twin, plc } = withProbe('protocol: buep03e');
    for (const number of [1, 2, 12, 3]) plc.start(tx(100), { number });
    twin.runFor('1s');
    expect(twin.data('job.result').map(({ number }) => number)).toEqual([1, 12, 2, 3]);
  });

  test('reset ends all jobs, and the module is deaf until it has started again', () => {
    const { twin, plc, line } = withProbe('protocol: buep64');
    const jobs = [plc.start(rk512Job(FETCH)), plc.start(rk512Job(FETCH))];
    line.listen();
    twin.now('a-r500', { switch: 'reset' });
    expect(line.say('02')).toBe('');
    expect(jobs.map((job) => plc.result(job))).toEqual(['10 31 61', '10 31 60']);
    expect(line.listen('3s')).toBe('');
    expect(ask(line, '00 00 45 44 0A 00 00 01 FF FF')).toBe('00 00 00 00 00 00');
    twin.expectReplayable();
  });

  test.each([
    ['buep64', rk512Job(FETCH), '04 34 F7'],
    ['buep19e', [0x4501, 0x4444, 10, ZS400, 0, 11, ZS400, 0, 1, 0xffff], '01 34 05'],
  ])('with control signals and no DSR, a %s job fails without a character', (protocol, job, result) => {
    const { twin, plc, line } = withProbe(`protocol: ${protocol}, controlSignals: true`);
    twin.now('host', { lines: { dtr: 0 } });
    expect(plc.run(job)).toBe(result);
    expect(line.listen()).toBe('');
  });

  test('the two channels work side by side, each with its own protocol', () => {
    const { entry, files } = jobPlc({ lines: [5], dataModules: { 10: 512 } });
    const plant = `plant: p
devices:
  a: ${entry}
  a-r500: { type: r500, plc: a, module: 5, channels: [{ protocol: buep64 }, { protocol: buep03e, serial: 1200-7E2 }] }
  host: { type: probe }
  log: { type: printer }
links:
  zero: { type: serial, ends: [a-r500, host] }
  one: { type: serial, ends: [a-r500.1, log] }
`;
    const twin = new TestTwin({ 'plant.yaml': plant, ...files }).runUntil('300ms');
    const plc = new Plc(twin, 'a');
    plc.write('DM10.D', 0, [...Buffer.from('Channel one, printing\r\n')]);
    const job = plc.start(tx(23), { channel: 1 });
    const line = new Line(twin);
    line.listen();
    expect(ask(line, '00 00 45 44 0A 00 00 01 FF FF')).toBe('00 00 00 00 68 43');
    expect(plc.result(job)).toBeUndefined();
    expect(plc.await(job)).toBe(OK);
    expect(twin.data('printer.line')).toEqual([{ text: 'Channel one, printing' }]);
    expect(twin.view('a-r500').tables!.map(({ title }) => title)).toEqual([
      'Jobs',
      'Channel 0: BUEP64',
      'Channel 1: BUEP03E',
    ]);
  });

  test.each([
    ['{ protocol: buep64, serial: 38400-8E1 }', /error: .*runs at 110, 300, .*19200 baud/],
    ['{ protocol: buep64, serial: 9600-7E1 }', /error: .*needs 8 data bits/],
    ['{ protocol: buep03e, serial: 9600-5N1 }', /error: .*7 or 8 data bits/],
    ['{ protocol: buep03e, serial: 9600-8M1 }', /error: .*even, odd or no parity/],
    ['{ protocol: buep03e, priority: low }', /warning: .*priority has no effect/],
    ['{ protocol: buep65 }', /error: .*buep64/],
    ['{ protocol: none }, { protocol: none }, { protocol: none }', /error: .*two channels/],
  ])('check refuses or questions %s', (channels, message) => {
    const problems = problemsOf({ 'plant.yaml': plantWith(channels) });
    expect(problems).toEqual([expect.stringMatching(message)]);
    expect(problems[0]).toMatch(/^plant.yaml:4: /);
  });

  test('it occupies one block address, where a COM-E occupies four', () => {
    const beside = (block: number) =>
      problemsOf({
        'plant.yaml': `plant: p
devices:
  a: { type: cl400 }
  eth: { type: com-e, plc: a, module: 1, block: 0x20 }
  r0: { type: r500, plc: a, module: 2, block: 0x25, channels: [{ protocol: buep64 }] }
  r1: { type: r500, plc: a, module: 3, block: ${block}, channels: [{ protocol: buep64 }] }`,
      });
    expect([0x1f, 0x24, 0x26].flatMap(beside)).toEqual([]);
    expect(beside(0x23)).toEqual(['plant.yaml:6: error: r1: block address 23H is taken by eth']);
  });

  test('a PLC takes five modules', () => {
    const modules = (count: number) =>
      plantWith(...new Array(count).fill('{ protocol: BUEP64, procedure: 3964R }'));
    expect(problemsOf({ 'plant.yaml': modules(5) })).toEqual([]);
    expect(problemsOf({ 'plant.yaml': modules(6) })).toEqual([expect.stringMatching(/:9: .*at most 5/)]);
  });
});
