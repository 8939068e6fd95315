import { fromHex, toHex } from '@plctwin/device-kit';
import { encodeBlock3964 } from '@plctwin/protocols';
import { Network } from './network';
import { Station } from './station';

const V24_8E1 = '9000 0800 0001 0100';
const TIMES = '9073 0016 00C8 0190';
const R_LOW = '907A 0100 0606';
const R_HIGH = '907A 0101 0606';
const PLAIN_LOW = '907A 0000 0606';

/** A module in 3964R mode whose partner is a probe. */
class Module extends Station {
  constructor(mode = R_LOW, line = V24_8E1, peer?: string) {
    super({ peer });
    this.jobs(line, TIMES, mode);
  }

  hears(hex: string, wait = '20ms') {
    return this.now('peer', { send: { hex } }).runFor(wait);
  }

  hearsFrame(data: number[]) {
    return this.hears('02', '5ms').hears(toHex(encodeBlock3964(data, true)), `${10 + 2 * data.length}ms`);
  }

  sixTimes(...bursts: string[]) {
    for (let i = 0; i < 6; i++) for (const hex of bursts) this.hears(hex, `${20 + hex.length}ms`);
    return this;
  }

  get sent() {
    return this.data('serial.tx', 'cp')
      .map(({ hex }) => hex)
      .join(' ');
  }
}

function pair(modeA: string, modeB: string) {
  const twin = new Network('serial', ['a', 'b']);
  const [a, b] = [
    twin.station('a').jobs(V24_8E1, TIMES, modeA),
    twin.station('b').jobs(V24_8E1, TIMES, modeB),
  ];
  return { twin, a, b };
}

describe('parameters (8.3)', () => {
  test.each([TIMES, '9073 FFFF FFFF FFFF', R_HIGH, '907A 0000 0000'])('%s is accepted', (job) =>
    expect(new Station().job(job)).toBe(`5000 0000 0000 ${job.slice(0, 4)}`),
  );

  test.each([
    '9073 0000 00C8 0190',
    '9073 0016 0000 0190',
    '9073 0016 00C8 0000',
    '907A 0200 0606',
    '907A 0002 0606',
  ])('%s is refused', (job) => expect(new Station().job(job)).toBe(`4000 0000 0000 ${job.slice(0, 4)}`));

  test('the timeout and the attempts are those assigned, also after a power cycle', () => {
    const twin = new Module().jobs('9073 0016 000A 0190', '907A 0100 0206').powerCycle();
    twin.send('A');
    twin.runFor('1s');
    const starts = twin.events('serial.tx', 'cp').map(({ t }) => t);
    expect(twin.sent).toBe('02 02 15');
    expect([starts[1] - starts[0], starts[2] - starts[1]]).toEqual([101_146, 101_146]);
  });

  test('block 7 of the submodule, with the values of table 8-4', () => {
    const twin = new Station({ submodule: { 1: ':0$8$0$0$1$0$0$:7$3$23$201$401$0$1$7$7$' } });
    twin.send('A');
    twin.runFor('15s');
    const starts = twin.events('serial.tx', 'cp').map(({ t }) => t);
    expect([starts.length, starts[1] - starts[0]]).toEqual([8, 2_011_146]);
    expect(twin.view('cp').tables.find(({ title }) => title === '3964').rows).toEqual(
      expect.arrayContaining([
        ['priority', 'high'],
        ['character delay (ZVZ)', '230ms'],
        ['block waiting time (BWZ)', '4.01s'],
      ]),
    );
  });

  test('with parity "no check", a parity error is none', () => {
    const twin = new Module(R_LOW, '9000 0804 0001 0100', '{ type: probe, serial: 9600-8E1 }').hearsFrame([
      0x41,
    ]);
    expect(twin.fetch().text).toBe('\0\x01A');
  });
});

describe('sending (8.4.1, table 8-10)', () => {
  test('the terminating acknowledgement comes only when the partner has the frame', () => {
    const twin = new Module();
    expect(twin.send('ABCDEF\x10')).toBe('5001 0002 0000 0000');
    expect(twin.hears('10', '1s').reply).toBe('5001 0002 0000 0000');
    expect(twin.hears('10').reply).toBe('5000 0000 0000 0000');
    expect(twin.sent).toBe('02 4142434445461010100314');
    twin.expectReplayable();
  });

  test('a silent partner gets STX six times, then NAK; the CBS is 15H, and "accepted" never looks like "delivered"', () => {
    const twin = new Module();
    twin.send('A');
    expect(twin.runFor('11.9s').reply).toMatch(/^5001/);
    expect(twin.runFor('200ms').reply).toBe('5000 1500 0000 0000');
    expect(twin.sent).toBe('02 02 02 02 02 02 15');
    expect(twin.data('frame')).toMatchObject([
      { code: 0x15, direction: 'sent', hex: '41', outcome: 'failed' },
    ]);
  });

  test.each([
    ['09', (twin) => twin.sixTimes('10', '15')],
    ['0B', (twin) => twin.sixTimes('15')],
    ['0F', (twin) => twin.sixTimes('10 15')],
    ['17', (twin) => [1, 2, 3, 4, 5, 6].forEach(() => twin.hears('10', '2100ms'))],
    ['1B', (twin) => twin.now('cable', { fault: 'break', for: '10ms' }).runFor('20ms')],
  ])('CBS %sH', (cbs, partner) => {
    const twin = new Module();
    twin.send('ABCD');
    partner(twin);
    expect(twin.reply).toBe(`5000 ${cbs}00 0000 0000`);
  });

  test.each(['0000', '0101'])('a length of %sH gives CBS 0DH', (length) =>
    expect(new Module().job(`A001 ${length}`)).toBe('5000 0D00 0000 0000'),
  );

  test('a wrong block number gives CBS 01H, and a second send while one runs 81H', () => {
    const twin = new Module();
    expect([twin.job('A001 0008'), twin.job('B002')]).toEqual(['5001 0000 0000 0000', '5000 0100 0000 0000']);
    twin.send('A');
    expect(twin.job('A001 0001')).toBe('5000 8100 0000 0000');
  });

  test('a frame that new parameters cut off is reported as failed', () => {
    const twin = new Module();
    twin.send('A');
    twin.jobs(R_HIGH).runFor('15s');
    expect(twin.sent).toBe('02');
    expect(twin.data('frame')).toMatchObject([{ detail: 'cut off by new parameters', outcome: 'failed' }]);
  });
});

describe('receiving (8.4.2, table 8-11)', () => {
  test('the first block holds the length, and the CBR tells whether more frames wait', () => {
    const twin = new Module().hearsFrame(fromHex('4142434445')).hearsFrame([0x46]);
    expect(['A080', 'C001', 'C002', '0000'].map((job) => twin.job(job)).slice(0, 3)).toEqual([
      '6001 0005 4142 4344',
      '6002 4500 0000 0000',
      '5000 8000 0101 0000',
    ]);
    expect(twin.fetch()).toEqual({ text: '\0\x01F', end: '5000 0000 0003 0000' });
    expect(twin.fetch().end).toBe('5000 0200 0000 0000');
  });

  test('a wrong block number gives CBR 81H', () => {
    const twin = new Module().hearsFrame([1]);
    twin.job('A080');
    expect(twin.job('C002')).toBe('5000 8100 0100 0000');
  });

  test.each([
    ['05', (twin) => twin.hearsFrame([])],
    ['0B', (twin) => twin.hearsFrame(Array(257).fill(1)).runFor('5s')],
    ['0D', (twin) => twin.sixTimes('02', '10 41 10 03 42')],
    ['11', (twin) => twin.hears('41', '300ms')],
    ['13', (twin) => twin.hears('02').hears('41', '300ms')],
    ['15', (twin) => twin.hears('02').hears('41 10 03 00', '4100ms')],
    ['17', (twin) => twin.sixTimes('02', '41 10 03 00')],
    ['1B', (twin) => twin.now('cable', { fault: 'break', for: '10ms' }).runFor('300ms')],
  ])('CBR %sH', (cbr, partner) => {
    const twin = new Module();
    partner(twin);
    expect([twin.fetch().end, twin.fetch().end]).toEqual([`5000 ${cbr}00 0000 0000`, '5000 0200 0000 0000']);
  });

  test('CBR 03H', () => {
    const twin = new Module();
    for (let i = 0; i < 6; i++) {
      twin.hears('02').now('cable', { fault: 'noise', rate: 1, for: '1ms' }).hears('41 10 03 52');
    }
    expect(twin.fetch().end).toBe('5000 0300 0000 0000');
  });

  test.each([
    ['07', 4, 256],
    ['09', 99, 1],
  ])('CBR %sH: after %i frames of %i bytes the next gets NAK, and none is lost', (cbr, count, bytes) => {
    const twin = new Module();
    for (let i = 0; i < count; i++) twin.hearsFrame(Array(bytes).fill(0x55));
    twin.sixTimes('02');
    expect(twin.sent).toMatch(/10( 15){6}$/);
    for (let i = 0; i < count; i++) expect(twin.fetch().text).toHaveLength(2 + bytes);
    expect(twin.fetch().end).toBe(`5000 ${cbr}00 0000 0000`);
  });

  test('job D000H empties the mailbox, and a block that it interrupts is refused rather than lost', () => {
    const twin = new Module().hearsFrame([1]).hears('02').hears('41').jobs('D000');
    twin.hears('10 03 52', '300ms').hearsFrame([0x41]);
    expect(twin.sent).toBe('10 10 10 15 10 10');
    expect([twin.fetch().end.slice(5, 7), twin.fetch().text]).toEqual(['11', '\0\x01A']);
  });
});

describe('situations from the field', () => {
  function bothSend(modeA, modeB) {
    const { twin, a, b } = pair(modeA, modeB);
    for (const station of [a, b]) station.job('A001 0002');
    a.now('plc', { tell: { kind: 'words', words: [0xb001, 0x4141, 0, 0] } });
    b.now('plc', { tell: { kind: 'words', words: [0xb001, 0x4242, 0, 0] } });
    twin.runFor('30s').expectReplayable();
    const line = (cp) =>
      twin
        .data('serial.tx', cp)
        .map(({ hex }) => hex)
        .join(' ');
    return { twin, lines: [line('a'), line('b')], cbs: [a, b].map(({ reply }) => reply.slice(5, 7)) };
  }

  test('both send STX at once, low against high: the high one goes first, and both arrive', () => {
    const { twin, lines, cbs } = bothSend(R_LOW, R_HIGH);
    expect(lines).toEqual(['02 10 10 02 4141100313', '02 4242100313 10 10']);
    expect(twin.frames('a')).toEqual(['received ok 4242', 'sent ok 4141']);
    expect(cbs).toEqual(['00', '00']);
  });

  test('both low: both give way, and both end with CBS 1DH', () => {
    expect(bothSend(R_LOW, R_LOW)).toMatchObject({ lines: ['02 10 15', '02 10 15'], cbs: ['1D', '1D'] });
  });

  test('both high: neither gives way, and both end with CBS 19H', () => {
    const line = '02 02 02 02 02 02 15';
    expect(bothSend(R_HIGH, R_HIGH)).toMatchObject({ lines: [line, line], cbs: ['19', '19'] });
  });

  test('a sender without BCC is refused six times by a receiver with it', () => {
    const { twin, a } = pair(PLAIN_LOW, R_HIGH);
    a.send('A');
    twin.runFor('10s');
    expect(twin.frames('a')).toEqual(['sent failed 9H']);
    expect(twin.frames('b')).toEqual(Array(6).fill('received failed 13H'));
  });

  test.each([1, 2, 3, 4, 5, 6, 7])(
    'a sender with BCC gets %i bytes through to one without, where the BCC is a stray',
    (bytes) => {
      const { twin, a } = pair(R_HIGH, PLAIN_LOW);
      a.send('A'.repeat(bytes));
      twin.runFor('10s');
      expect(twin.frames('a')).toEqual([`sent ok ${'41'.repeat(bytes)}`]);
      expect(twin.frames('b')).toEqual([`received ok ${'41'.repeat(bytes)}`, 'received failed 11H']);
    },
  );

  test('an RK512 telegram is just data: it gets DLE and no reaction telegram', () => {
    const twin = new Module().hears('02').hears('00 00 45 44 0A 00 00 01 FF FF 10 03 19', '10s');
    expect(twin.sent).toBe('10 10');
    expect(toHex(Buffer.from(twin.fetch().text, 'latin1'))).toBe('000A000045440A000001FFFF');
    expect(twin.data('frame')[0].detail).toContain('RK512 FETCH DM 10');
  });

  test('a partner that answers every idle NAK with a NAK starts no storm', () => {
    const twin = new Module().hears('41', '230ms').hears('15', '60s');
    expect(twin.sent).toBe('15');
  });

  test('a lost acknowledgement delivers the frame twice', () => {
    const { twin, a } = pair(R_HIGH, R_LOW);
    a.send('A'.repeat(60));
    twin.now('line', { fault: 'drop', rate: 1, from: 'b', for: '1s' }).runFor('5s');
    expect(twin.frames('a')).toEqual([`sent ok ${'41'.repeat(60)}`]);
    expect(twin.frames('b')).toEqual(Array(2).fill(`received ok ${'41'.repeat(60)}`));
  });
});
