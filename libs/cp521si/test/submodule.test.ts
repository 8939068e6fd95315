import { formatProblem } from '@plctwin/device-kit';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { Station } from './station';

const warningsOf = (twin) => twin.plant.warnings.map(formatProblem);
const TEXT = '1:a$';

describe('a wrong submodule loads, behaves as on the module, and is explained', () => {
  test.each([
    [{}, 1, 'it holds none of DB 1 to DB 63'],
    [{ 2: '1:no end' }, 1, 'DB 2: message text 1 has no end-of-text character $'],
    [{ 2: '1:a$256:b$' }, 1, 'DB 2: message text 256 must have a number from 1 to 255'],
    [{ 2: TEXT, 3: '001:b$' }, 1, 'DB 3: message text 001 exists twice'],
    [{ 1: ':0$800110', 2: TEXT }, 1, 'parameter block 0 cannot be read; it is written like :0$800110$'],
    [{ 1: ':6$K1head$F1foot', 2: TEXT }, 1, 'parameter block 6 cannot be read'],
    [{ 1: ':3$$$', 2: TEXT }, 1, 'parameter block 3 cannot be read'],
    [{ 1: ':0$800110$' }, 2, 'there is no message text in DB 2 to DB 63; the module reports status X2'],
    [{ 2: TEXT, 64: '2:b$' }, 0, 'ignores DB 64'],
    [{ 2: '1:a$ b$' }, 0, 'DB 2: "b$" is not part of a message text'],
    [{ 1: ':0$900110$', 2: TEXT }, 0, 'the baud rate is "9", but must be 1 to 8; the module takes 8'],
    [{ 1: ':1$10$10$', 2: TEXT }, 0, 'the waiting time after FF is missing; the module takes 250'],
    [{ 1: ':2$11$11$', 2: TEXT }, 0, 'XON and XOFF are the same character'],
    [{ 1: ':3$%#:0$800110$', 2: '1:a#' }, 0, 'takes it for a comment, as the end-of-text character is #'],
    [{ 1: ':4$TTJ.$HMS:$d$', 2: TEXT }, 0, 'the order of the date "TTJ" is illegal'],
    [
      { 1: ':5$016$05$o$', 2: TEXT },
      0,
      'the number of lines is "016", but must be 20 to 255; the module takes 20',
    ],
    [{ 1: ':5$072$80$o$', 2: TEXT }, 0, 'the left margin is "80", but must be 0 to 60; the module takes 60'],
    [{ 1: ':8$+$1B3$', 2: TEXT }, 0, '"+" is not converted'],
    [{ 1: ':9$+90$', 2: TEXT }, 0, 'must be a sign and three digits'],
    [{ 2: '1:"KF10,2"$' }, 0, 'message text 1 prints "KF10,2" as text: there is no such data format'],
    [{ 2: '1:"KP7"$' }, 0, 'inserts text 7, which does not exist'],
    [{ 2: `1:${'x'.repeat(137)}$` }, 0, 'prints only the first 136'],
    [{ 2: '1:\x84$' }, 0, 'which 7 data bits cannot carry'],
  ])('%j gives status X%d: %s', (submodule, status, cause) => {
    const twin = new Station({ submodule });
    expect(twin.read('cp', 'status')).toBe(status);
    expect(warningsOf(twin)).toEqual([expect.stringContaining(cause)]);
    expect(warningsOf(twin)[0]).toMatch(/^texts\.awl:\d+: warning: /);
  });

  test('the warning names the line on which the text begins', () => {
    const twin = new Station({
      submodule: "DB 2\n0: KS = '1:a$';\n; comment\n2: KS = '2:bc';\n4: KS = 'de';\n",
    });
    expect(warningsOf(twin)).toEqual([expect.stringMatching(/^texts\.awl:4: /)]);
    expect(twin.jobs('3001').runFor('1s').line).toBe('a\r\n');
  });

  test.each([
    ['serial: 9600-8N1', 'starts it as 9600-7E2, but peer is 9600-8N1: characters will arrive garbled'],
    ['interface: v24', 'starts it as tty, but peer is v24: nothing will arrive'],
  ])('a printer with %s does not match the defaults of block 0', (option, cause) => {
    const twin = new Station({ peer: `{ type: printer, ${option} }`, submodule: { 2: TEXT } });
    expect(warningsOf(twin)).toEqual([expect.stringMatching(`^plant.yaml:5: warning: .*${cause}`)]);
    expect(twin.jobs('3001').runFor('1s').paper).not.toContain('a');
  });

  test('a listing that cannot be read is an error', () => {
    expect(() => new Station({ submodule: 'DB 2\n0: KH = XYZ;\n' })).toThrow(/^texts\.awl:2: error: /);
  });

  test('the printer driver without a submodule reports X1', () => {
    expect(new Station().jobs('9070').read('cp', 'status')).toBe(1);
  });

  test('any data blocks load, and every job can be given', () => {
    const pieces = [
      ...':0123456789$$$$"^#+,.',
      'K1',
      'F2',
      '"KV"',
      '"KP1"',
      '"KG"',
      '"T"',
      '\f',
      '\n',
      ':5$020$9$o$',
      '1:',
    ];
    const text = fc
      .array(fc.constantFrom(...pieces), { maxLength: 60, size: 'max' })
      .map((parts) => parts.join(''));
    fc.assert(
      fc.property(text, text, (db1, db2) => {
        const twin = new Station({ submodule: { 1: db1, 2: `1:${db2}$` } });
        twin.jobs('3001 0001 0001', '5000', '8000', 'F000').runFor('5s');
        expect(twin.jobs('9000 0800').reply).toMatch(/^0[0-2]/);
        twin.expectReplayable(3);
      }),
      { numRuns: 40 },
    );
  });
});

describe('parameter block 7 and the order of 4.5.3', () => {
  test.each([
    [':7$1$10$3$', 1, 'ab\r'],
    [':7$2$10$0D$0A$', 2, 'ab\r\n'],
    [':7$7$10$0000$00$0A$', 7, 'ab\r\n'],
    [':7$6$1$0D$00$', 6, 'ab\r'],
    [':7$6$1$2$00$00$', 6, 'ab'],
  ])('%s between comments selects mode %d', (block, mode, frame) => {
    const twin = new Station({ submodule: { 1: `Note: driver ${block} clock :9$-001$ end`, 2: TEXT } });
    expect([twin.read('cp', 'mode'), twin.peerSends('ab\r\ncd').fetch().text]).toEqual([mode, frame]);
    expect(warningsOf(twin)).toEqual([]);
  });

  test('an ASCII driver needs no texts', () => {
    const twin = new Station({ submodule: { 1: ':7$1$1$64$' } });
    expect([twin.read('cp', 'status'), warningsOf(twin)]).toEqual([0, []]);
  });

  test('jobs override the submodule until the next restart; the battery keeps what the submodule leaves open', () => {
    const twin = new Station({ submodule: { 1: ':0$500110$', 2: TEXT } });
    twin
      .jobs('9000 0700 0001 0100', '9020 1113', '3001', '9071 0001 0001')
      .powerCycle()
      .jobs('3001')
      .runFor('1s');
    expect(twin.data('serial.tx', 'cp').map(({ format, hex }) => `${format} ${hex}`)).toEqual([
      '4800-8E1 610D0A',
      '1200-8E1 610D0A',
    ]);
  });
});

describe('umlauts reach the paper as they were written', () => {
  const line = 'Störung: Öl 90°C, Maß';
  const listing = `DB 1\r\n0: KS = ':0$801110$';\r\nDB 2\r\n0: KS = '1:${line}$';\r\n`;
  const printed = (submodule, cp = '') =>
    new Station({ peer: '{ type: printer }', submodule, cp }).jobs('3001').runFor('1s').paper;

  test.each(['utf-8', 'utf-16', 'cp437', 'cp850', 'windows-1252'])('from a file in %s', (encoding) => {
    expect(printed(iconv.encode(listing, encoding))).toEqual([line]);
  });

  test('from a file that stores their dots apart, as macOS may', () => {
    expect(printed(listing.normalize('NFD'))).toEqual([line]);
  });

  test('`encoding` settles a file that could be read either way', () => {
    const file = iconv.encode(listing.replace(line, 'õ'), 'cp850');
    expect([printed(file), printed(file, 'encoding: cp850')]).toEqual([['ä'], ['õ']]);
  });
});
