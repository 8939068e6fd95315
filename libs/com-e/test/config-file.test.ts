import { formatProblem } from '@plctwin/device-kit';
import { describeWith } from '@test/needs';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { DEFAULT_SETTINGS, readConfigFile } from '../src/config-file';
import { manualListing } from './manual';

function read(content: string | Uint8Array) {
  const problems: string[] = [];
  const file = { name: 'ProjDat.eth', bytes: Buffer.from(content as any) };
  return { settings: readConfigFile(file, (problem) => problems.push(formatProblem(problem))), problems };
}

const FILE = `; Halle 3
Retransmissiontimer: 350
Retransmissioncounter: 4
Retransmissionmode: 1
IP-Table:
10.1.0.7 Förderer 00-60-34-0A-0B-0C ; hinten
IP-Lifetime: 30
Ethernet-Overwrite: 1
Subnet-Mask: 255.255.255.0
Default-Gateway: 10.1.0.1
Password: Schlüssel
`;
const SETTINGS = {
  retransmissionMs: 350,
  retransmissions: 4,
  doubling: true,
  table: [{ ip: 0x0a010007, name: 'Förderer', mac: '00-60-34-0A-0B-0C' }],
  lifetimeS: 30,
  overwrite: true,
  mask: 0xffffff00,
  gateway: 0x0a010001,
  password: 'Schlüssel',
};

describeWith('shared')('the manual', () => {
  test('the file of 2.6.2 loads', () => {
    const { settings, problems } = read(manualListing('## 2.6.2', '## 2.7'));
    expect(problems).toEqual([]);
    expect(settings).toEqual({
      retransmissionMs: 500,
      retransmissions: 8,
      doubling: false,
      table: expect.any(Array),
      overwrite: true,
      lifetimeS: 120,
      mask: 0xffff0000,
      gateway: 0x8e020164,
      password: 'John',
    });
    expect(settings.table).toHaveLength(8);
    expect(settings.table[1]).toEqual({ ip: 0x8e02140b, name: 'ESP002', mac: '07-71-AB-C7-12-36' });
  });
});

test('a file of comments leaves the defaults of 2.6.1', () => {
  expect(read('; nothing\n\n')).toEqual({ settings: DEFAULT_SETTINGS, problems: [] });
  expect(DEFAULT_SETTINGS).toMatchObject({
    retransmissionMs: 200,
    retransmissions: 16,
    lifetimeS: 120,
    mask: 0xffff0000,
  });
});

test.each([
  ['as it is', FILE],
  ['from a DOS editor', iconv.encode(`${FILE.replaceAll('\n', '\r\n')}\x1a`, 'cp850')],
  ['from Notepad', iconv.encode(FILE.replaceAll('\n', '\r\n'), 'utf-16le', { addBOM: true })],
  ['with tabs and indents', FILE.replaceAll(' ', '\t').replace(/^/gm, '  ')],
  ['with keywords in capitals', FILE.replace(/^[\w-]+:/gm, (word) => word.toUpperCase())],
  ['without colons', FILE.replaceAll(':', '')],
  ['with = and units', FILE.replaceAll(': ', ' = ').replace('350', '350 ms').replace('30\n', '30s\n')],
  ['with colons in the Ethernet address', FILE.replace('00-60-34-0A-0B-0C', '00:60:34:0a:0b:0c')],
  [
    'with a heading over the table',
    FILE.replace('IP-Table:', 'IP-Table:\nIP Address\tModule Name\tEthernet\n-----'),
  ],
])('every keyword is read %s', (_, content) => {
  expect(read(content)).toEqual({ settings: SETTINGS, problems: [] });
});

test('an empty file gets a warning', () => {
  expect(read('').problems).toEqual(['ProjDat.eth: warning: the file is empty, so the defaults hold']);
});

test('a title without a semicolon is passed over with a warning', () => {
  expect(read(`Anlage 7, Stand Mai\n${FILE}`)).toEqual({
    settings: SETTINGS,
    problems: [expect.stringContaining('ProjDat.eth:1: warning: this line is taken for a title')],
  });
});

test('every fault is reported with its line', () => {
  const lines = [
    ['Retransmisiontimer: 100', 'did you mean "Retransmissiontimer"?'],
    ['Retransmissiontimer: 0', 'takes a whole number from 1 to 65535 (ms), not "0"'],
    ['Retransmissionmode: 2', 'takes 0 (constant) or 1 (doubling)'],
    ['Subnet-Mask: 255.0.255.0', 'takes a mask'],
    ['Default-Gateway: 142.2.1', 'takes an address'],
    ['Password: two words', 'takes one word'],
    ['10.0.0.1 a 00-60-34-00-00-01', 'needs the keyword IP-Table:'],
    ['10.0.0.1 b 00-60-34-00-00-02', '10.0.0.1 is already listed in line 7'],
    ['10.0.0.256 c 00-60-34-00-00-03', 'is not the IP address of a station'],
    ['10.0.0.4 00-60-34-00-00-04', 'in this order'],
    [`10.0.0.5 ${'n'.repeat(32)} 00-60-34-00-00-05`, 'at most 31 characters'],
    ['10.0.0.6 f 00-60-34-00-06', 'is not an Ethernet address'],
  ];
  const { problems } = read(lines.map(([line]) => line).join('\n'));
  expect(problems).toEqual(lines.map(([, cause]) => expect.stringContaining(cause)));
  expect(problems.map((problem) => Number(problem.split(':')[1]))).toEqual(
    lines.map((_, index) => index + 1),
  );
});

test('a keyword with two values is refused', () => {
  expect(read('IP-Lifetime: 5\nIP-Lifetime: 6').problems).toEqual([
    'ProjDat.eth:2: error: IP-Lifetime already has another value in line 1',
  ]);
});

test('the table takes 64 stations and no more', () => {
  const rows = Array.from({ length: 65 }, (_, i) => `10.0.0.${i + 1} s${i} 00-60-34-00-00-${i + 10}`);
  expect(read(['IP-Table:', ...rows].join('\n')).problems).toEqual([
    'ProjDat.eth:66: error: the IP table has at most 64 entries',
  ]);
});

test('whatever is cut out of a file or put into it, the problems are bounded and the settings usable', () => {
  fc.assert(
    fc.property(fc.nat(FILE.length), fc.nat(20), fc.string({ unit: 'binary-ascii' }), (at, cut, text) => {
      const { settings, problems } = read(FILE.slice(0, at) + text + FILE.slice(at + cut));
      expect(problems.length).toBeLessThan(25);
      expect(settings.retransmissionMs).toBeGreaterThan(0);
      expect(JSON.parse(JSON.stringify(settings))).toEqual(settings);
    }),
  );
  expect(read('junk\n'.repeat(100_000)).problems).toHaveLength(101);
});
