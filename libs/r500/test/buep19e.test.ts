import { fromHex, toHex } from '@plctwin/device-kit';
import { buep19eBlock, buep19eCrc } from '@plctwin/protocols';
import fc from 'fast-check';
import { counting, DB, DF, DM, type Line, M, OK, spaced, text, twoStations, withProbe, ZS400 } from './rig';

const [INPUT, OUTPUT] = [0x45, 0x41];
const IDENTIFY = 0x76;
const pair = (b = 'low', a = 'high') =>
  twoStations(`protocol: buep19e, priority: ${a}`, `protocol: buep19e, priority: ${b}`);

/** PW4 to PW13. By default, two words between our DM 10 and the partner's DM 11. */
function job(direction: number, changes: Record<string, number> = {}) {
  const own = { ownCode: DM, ownIndex: 10, ownBlock: ZS400, ownOffset: 0 };
  const partner = { code: DM, index: 11, block: ZS400, offset: 0 };
  const j = { operand: 1, count: 2, coordination: 0x0fff, ...own, ...partner, ...changes };
  const types = [(direction << 8) | j.operand, (j.ownCode << 8) | j.code];
  return [...types, j.ownIndex, j.ownBlock, j.ownOffset, j.index, j.block, j.offset, j.count, j.coordination];
}

const block = (message: string) => spaced(buep19eBlock(fromHex(message)));
const READ_WORD = '19 51 07 45 01 44 0A 00 F0 00 00 00 01 00 FF FF';

function give(line: Line, message: string) {
  expect([line.say('05'), line.say(block(message))]).toEqual(['06', '06']);
  return line.say('04');
}

function take(line: Line) {
  const received = line.say('06');
  expect(line.say('06')).toBe('04');
  return received.slice(9, -6);
}

function ask(line: Line, message: string) {
  expect(give(line, message)).toBe('05');
  return take(line);
}

describe('BUEP19E between two R500', () => {
  test('the handshake is ENQ, block and EOT each way, with an ACK for each ENQ and block', () => {
    const { twin, a } = pair();
    expect(a.run(job(INPUT))).toBe(OK);
    const said = twin.events('serial.tx').map(({ device, data }) => `${device[0]} ${data.hex.slice(0, 2)}`);
    expect(said).toEqual(['a 05', 'b 06', 'a 02', 'b 06', 'a 04', 'b 05', 'a 06', 'b 02', 'a 06', 'b 04']);
    twin.expectReplayable();
  });

  test.each([
    ['bytes', 0, 3, 3],
    ['words', 1, 7, 14],
    ['double words', 2, 2, 8],
    ['quad words', 3, 5, 40],
  ])('%s go out and come in', (_, operand, count, bytes) => {
    const { a, b } = pair();
    a.write('DM10.D', 50, counting(41));
    expect(a.run(job(OUTPUT, { operand, count, ownOffset: 50, offset: 70 }))).toBe(OK);
    expect(b.read('DM11.D', 69, bytes + 2)).toEqual([0, ...counting(bytes), 0]);
    expect(a.run(job(INPUT, { operand, count, ownIndex: 16, offset: 70 }))).toBe(OK);
    expect(a.read('DM16.D', 0, bytes + 1)).toEqual([...counting(bytes), 0]);
  });

  test.each([1, 2, 4, 8])('a mask of %d bytes sets and resets bits where it arrives', (size) => {
    const { a, b } = pair();
    const all = (byte: number) => new Array(size).fill(byte);
    const mask = { operand: 4 + Math.log2(size), count: 1 };
    a.write('DM10.D', 0, [...all(0x03), ...all(0xc0)]);
    b.write('DM11.D', 0, [...all(0xf0), 0xf0]);
    expect(a.run(job(OUTPUT, mask))).toBe(OK);
    expect(b.read('DM11.D', 0, size + 1)).toEqual([...all(0x33), 0xf0]);
    b.write('DM11.D', 0, [...all(0x80), ...all(0x01)]);
    expect(a.run(job(INPUT, mask))).toBe(OK);
    expect(a.read('DM10.D', 0, size + 1)).toEqual([...all(0x82), 0xc0]);
  });

  test('data field, markers and data buffer, up to 800H bytes', () => {
    const { a, b } = pair();
    a.write('DF', 2044, [1, 2, 3, 4]);
    const dataField = { ownCode: DF, ownIndex: 0xffff, code: DF, index: 0xffff };
    expect(a.run(job(OUTPUT, { ...dataField, offset: 20 * 1024, count: 1024 }))).toBe(OK);
    expect(b.read('DF', 22 * 1024 - 4, 4)).toEqual([1, 2, 3, 4]);
    b.write('M', 100, [5, 6, 7, 8]);
    expect(
      a.run(job(INPUT, { ownCode: DB, ownIndex: 0, ownOffset: 508, code: M, index: 0, offset: 100 })),
    ).toBe(OK);
    expect(a.read('DB', 508, 4)).toEqual([5, 6, 7, 8]);
  });

  test('identification gives unit, type, versions and block address; 20 and the length if more was asked for', () => {
    const { a } = pair();
    const identify = { operand: 0, code: IDENTIFY, index: 0x0101 };
    expect(a.run(job(INPUT, { ...identify, count: 8 }))).toBe(OK);
    expect(spaced(a.read('DM10.D', 0, 8))).toBe('00 00 80 20 01 01 30 00');
    expect(a.run(job(INPUT, { ...identify, count: 20 }))).toBe('20 00 08');
    expect(a.run(job(OUTPUT, { ...identify, index: 0x0001, count: 0 }))).toBe(OK);
  });

  test('process coordination: 02 32 20 in STOP and 02 32 21 in RUN', () => {
    const { twin, a } = pair();
    const atEachPoint = () =>
      [0, 1, 2, 3, 4, 5, 6, 7, 0xf].map((point) => a.run(job(INPUT, { coordination: (point << 8) | 0xff })));
    expect(atEachPoint()).toEqual(['02 32 21', OK, OK, OK, OK, OK, OK, OK, OK]);
    twin.now('b', { switch: 'stop' });
    const stop = '02 32 20';
    expect(atEachPoint()).toEqual([OK, stop, stop, OK, stop, OK, stop, OK, OK]);
  });

  test('field coordination: 03 32 D2 once a single marker is used up', () => {
    const { twin, a } = pair();
    twin.now('b', { set: { 'SM16.3': 1, 'SM18.0': 1 } });
    const results = [0x03, 0x03, 0x10, 0x10, 0x7f].map((marker) =>
      a.run(job(OUTPUT, { coordination: 0x0200 | marker })),
    );
    expect(results).toEqual([OK, '03 32 D2', OK, OK, OK]);
  });

  test.each([
    ['03 33 20', job(INPUT, { ownCode: 0x49 })],
    ['03 33 23', job(INPUT, { ownCode: 0x81 })],
    ['03 33 29', job(0x42)],
    ['03 33 3D', job(INPUT, { operand: 8 })],
    ['03 33 47', job(INPUT, { count: 0 })],
    ['03 33 47', job(OUTPUT, { operand: 5, count: 2 })],
    ['01 30 3A', job(INPUT, { ownOffset: 1 })],
    ['01 30 3B', job(INPUT, { ownCode: M, ownIndex: 0, ownOffset: 254 })],
    ['01 30 3C', job(INPUT, { ownCode: DB, ownIndex: 7 })],
    ['01 30 63', job(OUTPUT, { ownCode: DF, ownIndex: 0xffff, count: 1025 })],
    ['03 30 01', job(INPUT, { ownBlock: 0x08 })],
    ['03 30 26', job(INPUT, { ownIndex: 256 })],
    ['03 30 27', job(OUTPUT, { ownIndex: 99 })],
    ['03 30 28', job(INPUT, { ownIndex: 12, ownOffset: 18 })],
    ['02 32 01', job(INPUT, { block: 0x08 })],
    ['02 32 26', job(INPUT, { index: 256 })],
    ['02 32 27', job(OUTPUT, { index: 99 })],
    ['02 32 28', job(OUTPUT, { index: 12, offset: 18 })],
    ['03 32 20', job(INPUT, { code: 0x7a })],
    ['03 32 23', job(INPUT, { coordination: 0x08ff })],
    ['03 32 23', job(INPUT, { coordination: 0x0f20 })],
    ['03 32 3A', job(OUTPUT, { offset: 1 })],
    ['03 32 3B', job(INPUT, { offset: 512 })],
    ['03 32 3C', job(INPUT, { operand: 0, code: IDENTIFY, index: 0x01ff })],
    ['03 32 3D', job(INPUT, { code: IDENTIFY, index: 0x0101 })],
  ])('a wrong job ends with %s, and the next works', (result, wrong) => {
    const { a } = pair();
    expect(a.run(wrong)).toBe(result);
    expect(a.run(job(OUTPUT))).toBe(OK);
  });

  test('when both ends start at once, high priority goes first', () => {
    const { twin, a, b } = pair('high', 'low');
    const jobs = [a, b].map((plc) => plc.post(job(INPUT)));
    expect([a.await(jobs[0]), b.await(jobs[1])]).toEqual([OK, OK]);
    expect(twin.events('frame').find(({ data }) => data.direction === 'sent').device).toBe('b-r500');
  });

  test.each(['high', 'low'])('01 34 05 when both ends are %s and start at once', (priority) => {
    const { a, b } = pair(priority, priority);
    const jobs = [a, b].map((plc) => plc.post(job(INPUT)));
    expect([a.await(jobs[0]), b.await(jobs[1])]).toEqual(['01 34 05', '01 34 05']);
    expect(a.run(job(INPUT))).toBe(OK);
  });
});

describe('BUEP19E on the line', () => {
  const rig = (options = '') => withProbe(`protocol: buep19e, ${options}`);

  test('the check is CRC-16/ARC', () => {
    expect(buep19eCrc(text('123456789'))).toBe(0xbb3d);
  });

  test.each([
    ['21', READ_WORD.replace('19', '18')],
    ['26', '19 51 07 45'],
    ['26', `${READ_WORD} 01 02`],
    ['28', READ_WORD.replace('51', '53')],
    ['29', READ_WORD.replace('45', '46')],
    ['63', READ_WORD.replace('01 00 FF', '01 04 FF')],
  ])('a wrong request is refused with %s, and the next works', (code, request) => {
    const { line } = rig();
    expect(ask(line, request)).toBe(`19 52 07 ${code} 00`);
    expect(ask(line, READ_WORD)).toBe('19 52 07 00 00 00 00');
  });

  test.each([
    ['03 32 40', '19 52 01 40 00'],
    ['02 32 24', '19 52 01 00 24'],
    ['01 34 05', '19 52 01'],
    ['01 34 05', '19 52 01 00 00 AA'],
  ])('the job ends with %s for the response %s', (result, response) => {
    const { plc, line } = rig();
    const number = plc.start(job(INPUT));
    line.listen();
    take(line);
    give(line, response);
    expect(plc.result(number)).toBe(result);
  });

  test('01 34 05 after three ENQ without an answer, and after 5 s without a response', () => {
    const { plc, line } = rig();
    expect(plc.run(job(INPUT))).toBe('01 34 05');
    expect(line.listen()).toBe('05 05 05 04');
    const number = plc.start(job(INPUT));
    line.listen();
    take(line);
    give(line, '19 52 01 00 00 01 02 03 04');
    expect(plc.await(number, 4.5)).toBeUndefined();
    expect(plc.await(number, 0.5)).toBe('01 34 05');
  });

  test('a block that is repeated for a lost ACK is carried out once', () => {
    const { twin, line } = rig();
    line.say('05');
    expect([line.say(block(READ_WORD)), line.say(block(READ_WORD)), line.say('04')]).toEqual([
      '06',
      '06',
      '05',
    ]);
    expect(twin.data('frame')).toHaveLength(1);
  });

  test('a bad CRC gets NAK once the line is quiet, and a lost EOT only delays the response', () => {
    const { line } = rig();
    line.say('05');
    expect(line.say(block(READ_WORD).replace('0A', '0B'))).toBe('');
    expect(line.listen('220ms')).toBe('15');
    expect(line.say(block(READ_WORD))).toBe('06');
    expect(line.listen('1500ms')).toBe('05');
  });

  test('10 31 60 and 10 31 61 for aborted jobs', () => {
    const { plc } = rig();
    const jobs = [plc.start(job(INPUT)), plc.start(job(INPUT))];
    plc.abort(jobs[1]);
    plc.abort(jobs[0]);
    expect(jobs.map((number) => plc.await(number))).toEqual(['10 31 61', '10 31 60']);
  });

  test('whatever arrives, the next good request works', () => {
    const piece = fc.oneof(
      fc.constantFrom('02', '04', '05', '06', '15', block(READ_WORD), block('')),
      fc.uint8Array({ minLength: 1, maxLength: 12 }).map(toHex),
      fc.uint8Array({ maxLength: 20 }).map((bytes) => `05 ${block(`19 51 ${toHex(bytes)}`)} 04`),
    );
    const { twin, line } = rig();
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 10 }), (pieces) => {
        for (const hex of pieces) line.say(hex);
        line.listen('30s');
        expect(ask(line, READ_WORD)).toBe('19 52 07 00 00 00 00');
      }),
      { numRuns: 40 },
    );
    twin.expectReplayable();
  });
});
