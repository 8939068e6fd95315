import { asciiWord } from '@plctwin/bosch-cl';
import { counting, DB, DF, DM, M, OK, type Plc, spaced, text, withProbe } from './rig';

const rig = (options = '', probe = '') => withProbe(`protocol: buep03e, ${options}`, probe);

/** Each from PW4 on. */
const rx = ({ ticks = 0, size = 20, length = 0 } = {}) => [asciiWord('RX'), ticks, size, length];
const tx = (length: number, at = [DM, 10, 0]) => [asciiWord('TX'), ...at, length];
const fo = (length: number) => [asciiWord('FO'), DM, 10, 0, length];
const dc = (at = [DM, 11, 0]) => [asciiWord('DC'), ...at];
const rs = (which: number) => [asciiWord('RS'), which];

function md({ start = '', end = '', checks = 0, abort = '', all = false, marker = 0xffff }) {
  const counts = [(start.length << 8) | end.length, asciiWord(start), asciiWord(end)];
  const termination = (checks << 8) | (all ? 0x10 : 0) | abort.length;
  return [asciiWord('MD'), ...counts, termination, asciiWord(abort), asciiWord(abort.slice(2)), marker];
}

/** Puts the lists into DM 16, and returns the ST that runs them in that order. */
function chain(plc: Plc, lists: number[][], order = lists.map((_, i) => i + 1)) {
  lists.forEach((words, i) =>
    plc.write(
      'DM16.D',
      32 * i + 6,
      words.flatMap((word) => [word & 0xff, word >> 8]),
    ),
  );
  const positions = [...order, 0xff, 0xff];
  const pairs = Array.from(
    { length: 7 },
    (_, i) => (positions[2 * i] ?? 0) | ((positions[2 * i + 1] ?? 0) << 8),
  );
  return [asciiWord('ST'), DM, 16, 0, lists.length, ...pairs];
}

/** Copies the buffer, and reads it up to the user pointer. */
function copied(plc: Plc) {
  expect(plc.run(dc())).toBe(OK);
  const [pointer] = plc.read('DM11.D', 0, 2);
  return String.fromCharCode(...plc.read('DM11.D', 2, pointer + 1));
}

describe('BUEP03E output', () => {
  test.each([
    ['DM10.D', [DM, 10, 4]],
    ['DF', [DF, 0xffff, 4]],
    ['DB', [DB, 0, 4]],
  ])('TX sends bytes from %s unchanged', (place, at) => {
    const { plc, line } = rig();
    plc.write(place, 4, [0x02, 0xff, 0x00, 0x10, 0x0d]);
    expect(plc.run(tx(5, at))).toBe(OK);
    expect(line.listen()).toBe('02 FF 00 10 0D');
  });

  test('jobs take turns, and each ends with its last stop bit', () => {
    const { twin, plc } = rig();
    const jobs = [plc.start(tx(96)), plc.start([0x5458, DM, 10, 0, 96])];
    expect(jobs.map((job) => plc.await(job))).toEqual([OK, OK]);
    const [first, second] = twin.events('serial.tx');
    expect(twin.events('frame').map(({ t }) => t)).toEqual([first.t + 110_000, second.t + 110_000]);
    twin.expectReplayable();
  });

  test('FO converts its variables', () => {
    const { plc, line } = rig();
    plc.write('DM10.D', 0, [...text('%#x:%+4d\r\n,\0'), 0xab, 0x00, 0x0c, 0x00]);
    expect(plc.run(fo(50))).toBe(OK);
    expect(line.listen()).toBe(spaced(text('00AB: +12\r\n')));
  });

  test('with control signals, it transmits only while DSR is on', () => {
    const { twin, plc } = rig('controlSignals: true');
    const job = plc.start(tx(100));
    twin.now('host', { lines: { dtr: 0 } }).runFor('1s');
    expect(twin.read('host', 'characters')).toBeLessThan(30);
    expect(plc.result(job)).toBeUndefined();
    twin.now('host', { lines: { dtr: 1 } });
    expect(plc.await(job)).toBe(OK);
    expect(twin.read('host', 'characters')).toBe(100);
    twin.expectReplayable();
  });

  test('10 31 61 for an aborted TX, which stops at once, and 10 31 60 for one that waits', () => {
    const { twin, plc } = rig();
    const jobs = [plc.start(tx(512)), plc.start(tx(1))];
    plc.abort(jobs[1]);
    plc.abort(jobs[0]);
    expect(jobs.map((job) => plc.await(job))).toEqual(['10 31 61', '10 31 60']);
    expect(twin.data('serial.cut')[0].sent).toBeLessThan(100);
  });
});

describe('BUEP03E reception', () => {
  test('the monitoring time starts with the first character and ends the job without a fault', () => {
    const { twin, plc, line } = rig();
    const job = plc.start(rx({ ticks: 10 }));
    line.listen('1s');
    line.say(text('AB'));
    line.say(text('C'));
    expect(plc.await(job)).toBe(OK);
    const lastStopBitUs = twin.events('serial.tx', 'host').at(-1).t + 1146;
    expect(twin.events('frame')[0].t).toBe(lastStopBitUs + 100_000);
    expect(copied(plc)).toBe('ABC');
    twin.expectReplayable();
  });

  test('the UART buffer keeps what comes before and after RX', () => {
    const { plc, line } = rig();
    line.say(text('ABCDE'));
    expect(plc.run(rx({ length: 3 }))).toBe(OK);
    expect(copied(plc)).toBe('ABC');
    expect(plc.run(rx({ length: 2 }))).toBe(OK);
    expect(copied(plc)).toBe('DE');
  });

  test.each([
    [{ start: '<', end: '>' }, 'xx<a<b>yy', '<a<b>'],
    [{ start: '<[', end: ']>' }, '<x[<<[a]b>]]>yy', '<[a]b>]]>'],
    [{ start: '"', end: '"' }, 'x"ab"y', '"ab"'],
    [{ end: '\r', checks: 2, abort: '!' }, 'ab\r!\ryy', 'ab\r!\r'],
    [{ start: '<', end: '>', abort: '!' }, '!<a>', '<a>'],
    [{ end: '>', abort: '!?', all: true }, '?!a?>', '?!a?>'],
  ])('with mode %j, %j leaves %j', (mode, sent, kept) => {
    const { twin, plc, line } = rig();
    plc.run(md(mode));
    const job = plc.start(rx());
    line.say(text(sent));
    expect(plc.result(job)).toBe(OK);
    expect(copied(plc)).toBe(kept);
    twin.expectReplayable(10);
  });

  test.each([
    [{ abort: 'wxyz' }, 'abz'],
    [{ abort: 'wxyz', all: true }, 'wxwxyz'],
  ])('10 40 04 with mode %j for %j', (mode, sent) => {
    const { plc, line } = rig();
    plc.run(md(mode));
    const job = plc.start(rx());
    line.say(text(sent));
    expect(plc.result(job)).toBe('10 40 04');
  });

  test('DC beside RX: the ring wraps, with 05 40 03 when nothing is new and 03 40 02 when it was overrun', () => {
    const { plc, line } = rig();
    plc.start(rx({ size: 10 }));
    expect(plc.run(dc())).toBe('05 40 03');
    line.say(text('abcdef'));
    expect(copied(plc)).toBe('abcdef');
    expect(plc.run(dc())).toBe('05 40 03');
    line.say(text('GHIJKLMN'));
    plc.run(dc());
    expect(plc.read('DM11.D', 0, 11)).toEqual([5, 0, ...text('IJKLMNGH'), 0]);
    line.say(text('123456789'));
    expect(plc.run(dc())).toBe('03 40 02');
    line.say(text('z'));
    expect(copied(plc)).toBe('z');
  });

  test('RS 0 empties the UART buffer, and RS 1 the ring as well', () => {
    const { plc, line } = rig();
    line.say(text('abc'));
    plc.run(rx({ length: 1 }));
    expect(plc.run(rs(0))).toBe(OK);
    expect(copied(plc)).toBe('a');
    line.say(text('d'));
    plc.run(rx({ length: 1 }));
    expect(plc.twin.data('frame').at(-1).hex).toBe('64');
    expect(plc.run(rs(1))).toBe(OK);
    expect(plc.run(dc())).toBe('05 40 03');
  });

  test.each([
    [384, OK],
    [385, '05 40 06'],
  ])('%d characters before RX give %s', (count, result) => {
    const { plc, line } = rig();
    line.say(counting(count));
    expect(plc.run(rx({ ticks: 1 }))).toBe(result);
    line.say(text('a'));
    expect(plc.run(rx({ ticks: 1 }))).toBe(OK);
  });

  test('05 40 06 for a parity error', () => {
    const { plc, line } = rig('', 'serial: 9600-8O1');
    const job = plc.start(rx());
    line.say(text('a'));
    expect(plc.result(job)).toBe('05 40 06');
  });

  test('beside a single RX, 02 40 05 for another, 09 40 07 for MD, and TX waits', () => {
    const { plc, line } = rig();
    const job = plc.start(rx({ length: 1 }));
    expect([plc.run(rx()), plc.run(md({}))]).toEqual(['02 40 05', '09 40 07']);
    const output = plc.start(tx(1));
    expect(line.listen('1s')).toBe('');
    expect(line.say(text('a'))).toBe('00');
    expect([plc.await(job), plc.await(output)]).toEqual([OK, OK]);
  });

  test('the receive mode outlasts a reset and STOP, which both end the job', () => {
    const { twin, plc, line } = rig();
    plc.run(md({ end: ';' }));
    const first = plc.start(rx());
    twin.now('a-r500', { switch: 'reset' }).runFor('300ms');
    expect(plc.result(first)).toBe('10 31 61');
    plc.start(rx());
    twin.now('a', { switch: 'stop' }).runFor('50ms').now('a', { switch: 'run' }).runFor('50ms');
    const last = plc.start(rx());
    line.say(text('ab;'));
    expect(plc.result(last)).toBe(OK);
  });
});

describe('BUEP03E command chains', () => {
  test('one ST asks, receives, copies and acknowledges, in the order of its positions', () => {
    const { twin, plc, line } = rig();
    plc.write('DM10.D', 0, [0x05, 0, 0x06]);
    const lists = [rx(), md({ end: '\x03', checks: 1 }), dc(), tx(1), tx(1, [DM, 10, 2])];
    const job = plc.start(chain(plc, lists, [2, 4, 1, 3, 5]));
    expect(line.listen()).toBe('05');
    expect(line.say('02 37 03 34')).toBe('06');
    expect(plc.await(job)).toBe(OK);
    expect(spaced(plc.read('DM11.D', 0, 6))).toBe('03 00 02 37 03 34');
    twin.expectReplayable();
  });

  test('fourteen commands need no end mark', () => {
    const { plc, line } = rig();
    expect(plc.run(chain(plc, [tx(1)], new Array(14).fill(1)))).toBe(OK);
    expect(line.listen().split(' ')).toHaveLength(14);
  });

  test('TX runs beside the RX of a chain, which waits for it before it steps on', () => {
    const { twin, plc, line } = rig();
    plc.write('DM10.D', 0, [...counting(100), 0xee]);
    const job = plc.start(chain(plc, [rx({ length: 1 }), tx(1, [DM, 10, 100])]));
    expect(plc.run(chain(plc, [rx({ length: 1 })]))).toBe('02 40 05');
    const beside = plc.start(tx(100));
    twin.now('host', { send: { text: 'a' } });
    expect([plc.await(beside), plc.await(job)]).toEqual([OK, OK]);
    expect(line.listen()).toBe(spaced([...counting(100), 0xee]));
  });

  test.each([
    ['03 30 D7', tx(1, [DM, 99, 0])],
    ['03 40 01', rs(2)],
    ['02 40 05', [asciiWord('ST'), DM, 16, 0, 1, 0xff01]],
  ])('%s ends a chain, and the marker byte gets the depth', (result, wrong) => {
    const { plc, line } = rig();
    expect(plc.run(chain(plc, [md({ marker: 100 }), rs(0), wrong, tx(1)]))).toBe(result);
    expect(plc.read('M', 100, 1)).toEqual([3]);
    expect(line.listen()).toBe('');
  });

  test('an aborted chain reports its depth too', () => {
    const { plc } = rig();
    const job = plc.start(chain(plc, [md({ marker: 100 }), rx()]));
    plc.abort(job);
    expect([plc.await(job), plc.read('M', 100, 1)]).toEqual(['10 31 61', [2]]);
  });
});

describe('BUEP03E refusals', () => {
  test.each([
    ['03 30 90', tx(1, [M, 0, 0]), ''],
    ['03 30 92', tx(1, [DB, 3, 0]), ''],
    ['03 30 93', tx(1, [DM, 10, 1]), ''],
    ['03 30 94', tx(4, [DB, 0, 510]), ''],
    ['03 30 D6', tx(1, [DM, 256, 0]), ''],
    ['03 30 D7', tx(1, [DM, 99, 0]), ''],
    ['03 30 D8', tx(21, [DM, 12, 0]), ''],
    ['03 40 01', [asciiWord('XX')], ''],
    ['03 40 01', tx(0), ''],
    ['03 40 01', tx(513), ''],
    ['03 40 01', rx({ size: 9 }), ''],
    ['03 40 01', rx({ size: 257 }), ''],
    ['03 40 01', md({ checks: 3 }), ''],
    ['03 40 01', [asciiWord('ST'), DM, 16, 0, 2, 0x0301, 0xff], ''],
    ['03 40 08', fo(10), '%z,'],
    ['03 40 09', fo(10), 'text'],
    ['03 40 0A', fo(8), '%d %d,'],
  ])('a wrong job ends with %s, and the next works', (result, job, memory) => {
    const { plc, line } = rig();
    if (memory) plc.write('DM10.D', 0, text(memory));
    expect(plc.run(job)).toBe(result);
    expect(plc.run(tx(1, [DM, 11, 0]))).toBe(OK);
    expect(line.listen()).toBe('00');
  });

  test('03 30 D8 for a DC that does not fit, which writes nothing', () => {
    const { plc, line } = rig();
    line.say(text('a'));
    plc.run(rx({ size: 22, length: 1 }));
    expect(plc.run(dc([DM, 12, 0]))).toBe('03 30 D8');
    expect(plc.read('DM12.D', 2, 1)).toEqual([0]);
  });
});
