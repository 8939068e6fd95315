import { toHex } from '@plctwin/device-kit';
import fc from 'fast-check';
import { Station } from './station';

const V24_8E1 = '9000 0800 0001 0100';
const HANDSHAKE = '9000 0800 0001 0101';
const transparent = (length) => `9071 000A ${toHex([length >> 8, length])}`;
const INTERPRETIVE_I = '9072 000A 0000 000D';
const INTERPRETIVE_II = '9077 000A 0000 000D';
const XON_XOFF = '9020 1113';

const station = (...jobs) => new Station().jobs(V24_8E1, ...jobs);
const pattern = (length) => Array.from({ length }, (_, i) => String.fromCharCode((i * 7) & 0xff)).join('');

describe('parameter jobs (6.3.2)', () => {
  test('without a submodule the module starts in transparent mode, 9600-7E2, 64 bytes a frame', () => {
    const twin = new Station().peerSends('x'.repeat(65));
    expect([twin.fetch().text.length, twin.fetch().text.length]).toEqual([64, 1]);
    expect(twin.data('serial.tx', 'peer')[0].format).toBe('9600-7E2');
  });

  test.each([V24_8E1, XON_XOFF, '9020 FFFF', '9071 FFFF 0100', '9072 0001 0000 0D0A', '9077 0001', '9070'])(
    '%s is answered with 5000 and the job',
    (job) => expect(new Station().job(job)).toBe(`5000 0000 0000 ${job.slice(0, 4)}`),
  );

  test.each([
    '9000 0000',
    '9000 0900',
    '9000 0805',
    '9000 0800 0002',
    '9000 0800 0000 0600',
    '9000 0800 0000 0002',
    '9010',
    '9020 1111',
    '9020 8013',
    '9071 0000 0040',
    '9071 0001 0000',
    '9071 0001 0101',
    '9072 0001 0000 0080',
    '907F',
  ])('%s is answered with 4000 and changes nothing', (job) => {
    const twin = new Station({ cp: 'battery: false' });
    expect(twin.job(job)).toBe(`4000 0000 0000 ${job.slice(0, 4)}`);
    expect(twin.read('cp', 'mode')).toBe(1);
  });

  test.each([
    ['0100 0000 0000', '110-7E2'],
    ['0201 0000 0100', '200-8O1'],
    ['0300 0000 0200', '300-8N2'],
    ['0400 0000 0300', '600-7N2'],
    ['0502 0000 0400', '1200-7M1'],
    ['0600 0000 0500', '2400-8N1'],
    ['0703 0000 0100', '4800-8S1'],
    ['0804 0000 0100', '9600-8M1'],
  ])('block 0 = %s sends at %s', (codes, format) => {
    const twin = new Station().jobs(`9000 ${codes}`);
    twin.send('A');
    expect(twin.data('serial.tx', 'cp')[0].format).toBe(format);
  });

  test('new parameters empty the receive mailbox', () => {
    const twin = station(transparent(2)).peerSends('abcd');
    expect(twin.read('cp', 'frames')).toBe(2);
    expect(twin.jobs(transparent(3)).read('cp', 'frames')).toBe(0);
  });

  test.each([
    [true, 2],
    [false, 1],
  ])('with battery: %s, the mode after a power failure is %s, and the mailbox is empty', (battery, mode) => {
    const twin = new Station({ cp: `battery: ${battery}` })
      .jobs(INTERPRETIVE_I)
      .peerSends('a\r')
      .powerCycle();
    expect([twin.read('cp', 'mode'), twin.read('cp', 'frames')]).toEqual([mode, 0]);
    twin.expectReplayable();
  });
});

describe('sending (6.4.1)', () => {
  test('the handshake of figure 6-6, with the terminating acknowledgement at the last stop bit', () => {
    const twin = station();
    expect(twin.job('A001 0008')).toBe('5001 0000 0000 0000');
    expect(twin.job('B001 4142 4344 4546')).toBe('5001 0001 0000 0000');
    expect(twin.job('B002 4748 FFFF FFFF')).toBe('5001 0002 0000 0000');
    expect(twin.runFor('1s').reply).toBe('5000 0000 0000 0000');
    expect(twin.line).toBe('ABCDEFGH');
    const [burst] = twin.events('serial.tx', 'cp');
    expect(twin.events('transfer.in').at(-1).t - burst.t).toBe(Math.round((8 * 11e6) / 9600));
    expect(twin.data('frame')).toEqual([
      { direction: 'sent', hex: '4142434445464748', outcome: 'ok', port: 'serial', protocol: 'ascii' },
    ]);
    twin.expectReplayable();
  });

  test('256 bytes take 43 blocks', () => {
    const twin = station();
    expect(twin.send(pattern(256))).toBe('5001 002B 0000 0000');
    expect(twin.runFor('1s').line).toBe(pattern(256));
  });

  test.each([
    ['0003', 'hello\x03rest', 'hello\x03'],
    ['0D0A', 'a\rbcd\r\nrest', 'a\rbcd\r\n'],
  ])('with end characters %s, the frame ends behind them', (ends, data, frame) => {
    const twin = station(INTERPRETIVE_I);
    twin.send(data.slice(0, 6 * Math.ceil(frame.length / 6)), `A001 0000 ${ends}`);
    expect(twin.runFor('1s').line).toBe(frame);
  });

  test('the transparent driver sends only by length (6.3.1, 6.6)', () => {
    expect(station(transparent(5)).job('A001 0000 0003')).toBe('5000 0100 0000 0000');
  });

  test.each([
    ['a length above 256', (twin) => twin.job('A001 0101')],
    ['neither length nor end character', (twin) => twin.job('A001 0000 0000')],
    ['256 bytes without the end character', (twin) => twin.send('x'.repeat(258), 'A001 0000 0003')],
    ['a wrong block number', (twin) => twin.job('A001 0010') && twin.job('B002')],
    ['a foreign job', (twin) => twin.job('A001 0010') && twin.job('1000')],
  ])('%s ends the transfer with 01, and a further block is illegal', (_, act) => {
    const twin = station(INTERPRETIVE_I);
    expect(act(twin)).toBe('5000 0100 0000 0000');
    expect(twin.job('B003')).toMatch(/^40.. 0000 0000 B003/);
    expect(twin.runFor('1s').line).toBe('');
  });

  test('blank jobs between the blocks do no harm', () => {
    const twin = station().jobs('A001 0007', 'B001 3132 3334 3536', 'B002 3700');
    expect(twin.runFor('1s').line).toBe('1234567');
  });

  test('while a frame goes out, a send job gets 81 and receiving goes on', () => {
    const twin = station(transparent(2)).peerSends('hi');
    twin.send(pattern(200));
    expect(twin.job('A001 0001')).toBe('5000 8100 0100 0000');
    expect(twin.fetch().text).toBe('hi');
    expect(twin.runFor('1s').line).toBe(pattern(200));
    expect(twin.reply).toMatch(/^00/);
  });

  test('STOP interrupts a transfer, which can then start again (table 4-8)', () => {
    const twin = station();
    twin.job('A001 0010');
    twin.rack(true, false).job('0000');
    expect(twin.rack(true).send('ok')).toBe('5001 0001 0000 0000');
  });

  test.each([
    '2001',
    '3001',
    '4001',
    '5000',
    '6000',
    '7000',
    '8000',
    'F000',
    'D100',
    'FFFF',
    'B001',
    'C001',
    'A002',
  ])('job %s is illegal', (job) => {
    const twin = station();
    expect(twin.job(job)).toBe(`4002 0000 0000 ${job}`);
    expect(twin.job('0000')).toMatch(/^0002 0501/);
  });
});

describe('receiving (6.4.2)', () => {
  test('the handshake of figure 6-7', () => {
    const twin = station(transparent(8));
    expect(twin.job('A080')).toBe('5000 0200 0000 0000');
    twin.peerSends('ABCDEFGH12345678').job('0000');
    expect(twin.job('A080')).toBe('6001 4142 4344 4546');
    expect(twin.job('C001')).toBe('6002 4748 0000 0000');
    expect(twin.job('C002')).toBe('5000 0000 0102 0000');
    twin.expectReplayable();
  });

  test('a wrong block number ends the transfer and leaves the frame in the mailbox', () => {
    const twin = station(transparent(8)).peerSends('ABCDEFGH');
    twin.job('A080');
    expect(twin.job('C002')).toBe('5000 0100 0100 0000');
    expect(twin.fetch().text).toBe('ABCDEFGH');
  });

  test('X9: a short frame is delivered when the character delay has run out', () => {
    const twin = station(transparent(256)).peerSends('abcdef', '1s');
    expect(twin.fetch()).toEqual({ text: 'abcdef', end: '5900 0000 0006 0000' });
    expect(twin.events('frame')[0].t - twin.events('serial.tx', 'peer')[0].t).toBe(6875 + 100_000);
  });

  test.each([
    [INTERPRETIVE_I, ['ad\r', 'e\r']],
    [INTERPRETIVE_II, ['abc\b\x7fd\r', '\be\r']],
    ['9072 000A 0000 640D', ['ad\r', 'e\r']],
    [transparent(5), ['abc\b\x7f', 'd\r\be\r']],
  ])('after %s, RUB OUT, BACKSPACE and CR give %j', (mode, frames) => {
    const twin = station(mode).peerSends('abc\b\x7fd\r\be\r', '200ms');
    expect([twin.fetch().text, twin.fetch().text]).toEqual(frames);
  });

  test('XA: a frame with a parity error is not delivered, unless the parity is "any"', () => {
    const odd = { peer: '{ type: probe, serial: 9600-8O1 }' };
    expect(new Station(odd).jobs(V24_8E1, transparent(3)).peerSends('abc').fetch()).toEqual({
      text: '',
      end: '5A00 0100 0000 0000',
    });
    expect(new Station(odd).jobs('9000 0804 0001 0100', transparent(3)).peerSends('abc').fetch().text).toBe(
      'abc',
    );
  });

  test('XC: a frame of 257 bytes is rejected whole, and one of 256 is not', () => {
    const twin = station(INTERPRETIVE_I).peerSends(`${'x'.repeat(256)}\r${'y'.repeat(255)}\r`, '1s');
    expect(twin.fetch()).toEqual({ text: '', end: '5C00 0100 0100 0000' });
    expect(twin.fetch().text).toBe(`${'y'.repeat(255)}\r`);
  });

  test.each([
    [256, 4],
    [1, 99],
  ])('XE: the mailbox holds frames of %s bytes %s times', (length, frames) => {
    const twin = station(transparent(length)).peerSends('x'.repeat(length * (frames + 1)), '2s');
    expect(twin.read('cp', 'frames')).toBe(frames);
    for (let i = 0; i < frames; i++) expect(twin.fetch().text).toHaveLength(length);
    expect(twin.fetch()).toEqual({ text: '', end: '5E00 0100 0000 0000' });
  });

  test('job D000 shows 0F for a moment, and empties the mailbox', () => {
    const twin = station(transparent(2)).peerSends('abcde', '20ms');
    expect(twin.job('D000')).toBe('0F00 0000 0000 0000');
    expect(twin.reply).toBe('5000 0000 0000 D000');
    expect(twin.runFor('1s').fetch().end).toBe('5000 0200 0000 0000');
  });
});

describe('flow control', () => {
  const line = `${'x'.repeat(199)}\r`;

  test('XOFF holds a frame and XON releases it; neither is data', () => {
    const twin = station(XON_XOFF, INTERPRETIVE_II);
    twin.send('y'.repeat(100));
    const before = twin.peerSends('a\x13b\r', '1s').line.length;
    expect(before).toBeLessThan(20);
    expect(twin.reply).toMatch(/^5001/);
    expect(twin.peerSends('\x11', '1s').line).toBe('y'.repeat(100));
    expect(twin.reply).toBe('5000 0000 0100 0000');
    expect(twin.fetch().text).toBe('ab\r');
    twin.expectReplayable();
  });

  test('in transparent mode XOFF is data', () => {
    expect(station(XON_XOFF, transparent(1)).peerSends('\x13').fetch().text).toBe('\x13');
  });

  test('XOFF goes out below 20 free bytes and XON above 256; what does not fit gives XB', () => {
    const twin = station(XON_XOFF, INTERPRETIVE_I).peerSends(line.repeat(6), '2s');
    expect(twin.line).toBe('\x13');
    const sentUs = twin.events('serial.tx', 'cp')[0].t - twin.events('serial.tx', 'peer')[0].t;
    expect(sentUs).toBe(Math.round((1005 * 11e6) / 9600));
    twin.fetch();
    expect(twin.line).toBe('\x13');
    twin.fetch();
    expect(twin.line).toBe('\x13\x11');
    expect([1, 2, 3, 4].map(() => twin.fetch().end.slice(0, 2))).toEqual(['50', '50', '50', '5B']);
    twin.expectReplayable();
  });

  test('with the handshake, DTR falls at 99 frames', () => {
    const twin = station(HANDSHAKE, transparent(1)).peerSends('x'.repeat(98), '200ms');
    expect(twin.read('peer', 'dsr')).toBe(1);
    expect(twin.peerSends('x').read('peer', 'dsr')).toBe(0);
    twin.fetch();
    expect(twin.read('peer', 'dsr')).toBe(1);
  });

  test('with the handshake it waits for DSR, raises RTS, waits for CTS, sends, and drops RTS (figure 6-1)', () => {
    const twin = station(HANDSHAKE).now('peer', { lines: { dtr: false, rts: false } });
    const seen = () => [twin.runFor('1s').read('peer', 'cts'), twin.line];
    twin.send('go');
    expect(seen()).toEqual([0, '']);
    twin.now('peer', { lines: { dtr: true } });
    expect(seen()).toEqual([1, '']);
    twin.now('peer', { lines: { rts: true } });
    expect(seen()).toEqual([0, 'go']);
    twin.expectReplayable();
  });

  test.each([
    ['dtr', '5010 0100 0000 0000'],
    ['rts', '5D00 0100 0000 0000'],
  ])("without the partner's %s, a send fails after 20 s with %s", (missing, reply) => {
    const twin = station(HANDSHAKE).now('peer', { lines: { [missing]: false } });
    twin.send('go');
    expect(twin.runFor('19s').reply).toMatch(/^5001/);
    expect(twin.runFor('1s').reply).toBe(reply);
    expect(twin.data('frame')).toMatchObject([{ direction: 'sent', outcome: 'failed' }]);
    twin.now('peer', { lines: { [missing]: true } }).send('again');
    expect(twin.runFor('1s').line).toBe('again');
  });

  test('an open current loop shows as XD, and after 20 s as "peripheral not ready" (table 4-8)', () => {
    const twin = new Station().now('cable', { fault: 'cut', for: '21s' }).runFor('100ms');
    expect(twin.reply).toMatch(/^0D02/);
    expect(twin.runFor('19800ms').reply).toMatch(/^0D02/);
    expect(twin.runFor('200ms').reply).toMatch(/^0D12/);
    expect(twin.runFor('1s').reply).toMatch(/^0002/);
    expect(twin.fetch().end).toBe('5000 0200 0000 0000');
  });
});

test('any bytes and any jobs leave every driver able to take the next good frame', () => {
  const modes = fc.constantFrom(transparent(5), INTERPRETIVE_I, INTERPRETIVE_II, '9076 000A 0000 000D');
  const bytes = fc.uint8Array({ minLength: 1, maxLength: 1500, size: 'max' });
  const jobs = fc.array(
    fc.constantFrom('A080', 'A001 0009', 'B001', 'B002', 'C001', 'C002', 'D000', '3001', '0000'),
  );
  fc.assert(
    fc.property(modes, fc.boolean(), bytes, jobs, fc.boolean(), (mode, flow, noise, someJobs, isNoisy) => {
      const twin = station(flow ? XON_XOFF : '0000', mode);
      if (isNoisy) twin.now('cable', { fault: 'noise', for: '500ms' });
      twin.now('peer', { send: { hex: toHex(noise) } });
      for (const job of someJobs) twin.job(job);
      twin.runFor('2s').rack(true, false).jobs('0000').rack(true).jobs('D000');
      expect(twin.peerSends('good\r').fetch()).toEqual({ text: 'good\r', end: '5000 0000 0005 0000' });
      twin.expectReplayable(5);
    }),
    { numRuns: 40 },
  );
});
