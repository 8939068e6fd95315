import { fromHex } from '@plctwin/device-kit';
import { counting, OK, twoStations, withProbe } from './rig';
import { ask, block, FETCH, giveTelegram, rk512Job, SEND, takeTelegram } from './rk512-partner';

const DONE = '00 00 00 00';
const rig = (options = '') => withProbe(`protocol: buep64, ${options}`);
const pair = () => twoStations('protocol: buep64, priority: high', 'protocol: buep64, priority: low');

/** A job whose first telegram has gone out. */
function requested(job: number[], options = '') {
  const parts = rig(options);
  const number = parts.plc.start(job);
  expect(parts.line.listen()).toBe('02');
  return { ...parts, number, telegram: takeTelegram(parts.line) };
}

describe('BUEP64 as requester', () => {
  test('a SEND puts each word on the line high byte first', () => {
    const { twin, plc, line } = rig();
    plc.write('DM10.D', 6, [0x34, 0x12, 0x10, 0x03]);
    const job = plc.start(rk512Job(SEND, { ownWord: 3, dm: 16, word: 7, coordination: 0x0a24 }));
    expect(line.listen()).toBe('02');
    expect(takeTelegram(line)).toBe('00 00 41 44 10 07 00 02 0A 24 12 34 03 10');
    expect(plc.result(job)).toBeUndefined();
    giveTelegram(line, DONE);
    expect(plc.result(job)).toBe(OK);
    twin.expectReplayable();
  });

  test.each([
    ['etx', 'FF 00 45 44 10 03 ED'],
    ['etb', 'FF 00 45 44 10 17 F9'],
  ])('with ending %s, a follow-on telegram is %s', (ending, followOn) => {
    const { line } = requested(rk512Job(FETCH, { words: 65 }), `ending: ${ending}`);
    expect(giveTelegram(line, DONE + ' 00'.repeat(128))).toBe('02');
    expect(line.say('10')).toBe(followOn);
  });

  test('256 words go to another R500 and come back', () => {
    const { twin, a, b } = pair();
    a.write('DM10.D', 0, counting(512));
    expect(a.run(rk512Job(SEND, { words: 256 }))).toBe(OK);
    expect(b.read('DM11.D', 0, 512)).toEqual(counting(512));
    expect(a.run(rk512Job(FETCH, { ownDm: 16, words: 256 }))).toBe(OK);
    expect(a.read('DM16.D', 0, 512)).toEqual(counting(512));
    const lengths = twin.data('frame', 'a-r500').map(({ hex }) => fromHex(hex).length);
    expect(lengths.slice(0, 12)).toEqual([138, 4, 132, 4, 132, 4, 132, 4, 10, 132, 4, 132]);
    twin.expectReplayable();
  });

  test('when both ends start at once, low priority serves first and then has its turn', () => {
    const { twin, a, b } = pair();
    a.write('DM10.D', 0, counting(200));
    b.write('DM10.D', 0, counting(200, 9));
    const jobs = [a, b].map((plc) => plc.post(rk512Job(SEND, { words: 100 })));
    expect([a.await(jobs[0]), b.await(jobs[1])]).toEqual([OK, OK]);
    expect(twin.data('procedure.notice', 'b-r500')[0].action).toBe('conflict');
    expect(twin.events('job.result').map(({ device }) => device)).toEqual(['a', 'b']);
    expect([a.read('DM11.D', 0, 200), b.read('DM11.D', 0, 200)]).toEqual([counting(200, 9), counting(200)]);
  });

  test.each([
    ['03 33 01', rk512Job(SEND, { block: 0x08 })],
    ['03 33 20', rk512Job(SEND, { areas: 0x444d })],
    ['03 33 20', rk512Job(0x4201)],
    ['03 33 3D', rk512Job(0x4100)],
    ['03 33 D6', rk512Job(SEND, { ownDm: 256 })],
    ['03 33 D7', rk512Job(FETCH, { ownDm: 99 })],
    ['03 33 D8', rk512Job(FETCH, { ownDm: 12, ownWord: 9 })],
    ['03 33 EC', rk512Job(SEND, { word: 256 })],
    ['03 33 ED', rk512Job(SEND, { dm: 256 })],
    ['03 33 F2', rk512Job(SEND, { ownWord: 256 })],
    ['03 33 F3', rk512Job(SEND, { words: 0 })],
    ['03 33 F3', rk512Job(SEND, { words: 257 })],
    ['03 32 14', rk512Job(SEND, { dm: 99 })],
  ])('a wrong job ends with %s, and the next works', (result, job) => {
    const { a } = pair();
    expect(a.run(job)).toBe(result);
    expect(a.run(rk512Job(SEND))).toBe(OK);
  });

  test.each([
    ...['03 32 0A', '03 32 0C', '03 32 10', '09 32 12', '03 32 14', '09 32 16'],
    ...['09 32 2A', '02 32 32', '03 32 34', '09 32 36', '50 32 77'],
  ])("the partner's fault number comes back as %s", (result) => {
    const { plc, line, number } = requested(rk512Job(FETCH));
    giveTelegram(line, `00 00 00 ${result.slice(-2)}`);
    expect(plc.result(number)).toBe(result);
  });

  test('20 and the length, for a FETCH that gets fewer words', () => {
    const { plc, line, number } = requested(rk512Job(FETCH, { words: 3 }));
    giveTelegram(line, `${DONE} 01 02`);
    expect(plc.result(number)).toBe('20 00 01');
    expect(plc.read('DM10.D', 0, 4)).toEqual([2, 1, 0, 0]);
  });

  test.each([
    ['3964r', 2_000_000],
    ['3964', 550_000],
  ])('04 34 F9 after three STX without an answer, with %s %d us apart', (procedure, delayUs) => {
    const { twin, plc, line } = rig(`procedure: ${procedure}`);
    expect(plc.run(rk512Job(FETCH))).toBe('04 34 F9');
    expect(line.listen()).toBe('02 02 02 15');
    const [first, second] = twin.events('serial.tx');
    expect(second.t - first.t).toBe(delayUs + 1146);
  });

  test('04 34 F9 after three refused blocks', () => {
    const { plc, line } = rig();
    const job = plc.start(rk512Job(FETCH));
    line.listen();
    const answers = [1, 2, 3].map(() => (line.say('10'), line.say('15')));
    expect(answers).toEqual(['02', '02', '15']);
    expect(plc.result(job)).toBe('04 34 F9');
  });

  test.each([
    [9600, 5],
    [600, 7],
    [300, 10],
    [110, 20],
  ])('04 34 F7 when no reaction begins: at %d baud after %d s', (baud, seconds) => {
    const { twin, plc } = rig(`serial: ${baud}-8E1`);
    const job = plc.start(rk512Job(FETCH));
    twin.at('500ms', 'host', { send: { hex: '10' } }).at('2500ms', 'host', { send: { hex: '10' } });
    if (baud > 110) twin.runUntil('2400ms');
    expect(plc.await(job)).toBe('04 34 F7');
    const waitedUs = twin.events('job.result')[0].t - twin.events('frame')[0].t;
    expect(waitedUs).toBe(seconds * 1_000_000 + 3_000);
  });

  test('09 34 FE when something other than STX opens the line', () => {
    const { plc, line, number } = requested(rk512Job(FETCH));
    line.say('41');
    expect(plc.await(number)).toBe('09 34 FE');
  });

  test.each([
    ['no header', '41 42'],
    ['more words than were asked for', `${DONE} 01 02 03 04 05 06`],
    ['half a word', `${DONE} 01`],
  ])('09 34 FF for an answer with %s', (_, answer) => {
    const { plc, line, number } = requested(rk512Job(FETCH));
    giveTelegram(line, answer);
    expect(plc.result(number)).toBe('09 34 FF');
    expect(plc.read('DM10.D', 0, 6)).toEqual([0, 0, 0, 0, 0, 0]);
  });

  test('09 34 FF when the partner puts a request before its reaction, which is still served', () => {
    const { plc, line, number } = requested(rk512Job(FETCH));
    expect(ask(line, '00 00 45 44 0A 00 00 01 FF FF')).toBe(`${DONE} 00 00`);
    expect(plc.result(number)).toBe('09 34 FF');
  });

  test('10 31 60 and 10 31 61 for aborted jobs, whose late reaction is not taken for the next', () => {
    const { plc, line, number } = requested(rk512Job(FETCH));
    const [waiting, next] = [plc.start(rk512Job(FETCH)), plc.start(rk512Job(FETCH))];
    plc.abort(waiting);
    plc.abort(number);
    expect(line.listen()).toBe('');
    expect([plc.result(waiting), plc.result(number)]).toEqual(['10 31 60', '10 31 61']);
    expect(giveTelegram(line, `${DONE} 01 01 01 01`)).toBe('02');
    takeTelegram(line);
    giveTelegram(line, `${DONE} 02 02 02 02`);
    expect(plc.result(next)).toBe(OK);
    expect(plc.read('DM10.D', 0, 4)).toEqual([2, 2, 2, 2]);
  });

  test('a reaction stands in for a lost DLE, so the telegram is not sent twice', () => {
    const { plc, line } = rig('priority: low');
    const job = plc.start(rk512Job(SEND));
    line.listen();
    line.say('10');
    expect(line.say('02')).toBe('02');
    expect(line.say('02')).toBe('10');
    expect(line.say(block(DONE))).toBe('10');
    expect(plc.result(job)).toBe(OK);
  });
});
