import { formatProblem } from '@plctwin/device-kit';
import { readSymbols } from '@plctwin/step5';
import { problemsOf } from '@test/twin';
import iconv from 'iconv-lite';
import { plantFiles, Plc } from '../plc';
import { SYMBOLS } from './samples';

const read = (content) => {
  const { assignments, problems } = readSymbols({ name: 'z0.seq', bytes: Buffer.from(content) });
  return { assignments, problems: problems.map(formatProblem) };
};
const files = { 'z0.seq': iconv.encode(SYMBOLS, 'cp850') };

test('operands may be in either language, symbols may hold spaces, and fields may be empty', () => {
  expect(read(files['z0.seq'])).toEqual({
    problems: [],
    assignments: [
      { kind: 'I', value: 32, bit: 0, symbol: 'START', comment: 'Taster am Pult' },
      { kind: 'F', value: 8, bit: 1, symbol: 'Stau Band', comment: '' },
      { kind: 'Q', value: 32, bit: 0, symbol: 'Förderer', comment: '' },
      { kind: 'FW', value: 10, symbol: '', comment: 'only a comment' },
      { kind: 'PB', value: 7, symbol: 'BAND', comment: '' },
      { kind: 'DW', value: 1, symbol: 'VERSATZ', comment: '' },
    ],
  });
});

test.each([
  ['in code page 1252', iconv.encode(SYMBOLS, 'windows-1252')],
  ['in UTF-16', iconv.encode(SYMBOLS, 'utf-16le', { addBOM: true })],
  ['with a byte-order mark and a title', `\ufeffOperand\tSymbol\tComment\n${SYMBOLS}`],
  ['with no-break spaces', SYMBOLS.replaceAll(' ', '\u00a0')],
  ['without its leading tabs', SYMBOLS.replaceAll('\n\t', '\n')],
])('it reads the same %s', (_, content) => {
  expect(read(content)).toEqual(read(SYMBOLS));
});

test('symbols work in listings, tags and steps', () => {
  const program =
    'OB 1 | JU -BAND | BE | PB 7 | A -START | AN "Stau Band" | = -förderer | BE | DB 2 | 1: KF -2';
  const plc = new Plc(
    program,
    { symbols: 'z0.seq', tags: { belt: 'Förderer', offset: 'DB2.VERSATZ' } },
    files,
  );
  plc.set({ START: 1 }).scan().set({ '-Stau Band': 1 }).scan();
  expect([plc.history('belt'), plc.history('offset')]).toEqual(['0:1 10:0', '0:65534']);
});

test('a tag comes before an address that it looks like, and a symbol after it', () => {
  new Plc('OB 1 | BE', { symbols: 'z0.seq', tags: { t1: 'FW 10' } }, { 'z0.seq': '\tFW 12\tC1' })
    .set({ t1: 7, '-C1': 8, C1: 9 })
    .scan()
    .expect({ 'FW 10': 7, 'T 1': 0, 'FW 12': 8, 'C 1': 9 });
});

test('a wrong symbol gets a suggestion', () => {
  const options = { symbols: 'z0.seq', tags: { a: 'STRAT', b: 'BAND', c: 'VERSATZ' } };
  expect(problemsOf({ ...plantFiles('OB 1 | A -STARTT | BE', options), ...files }).toSorted()).toEqual([
    'p.awl:2: error: unknown symbol "STARTT"; did you mean "START"?',
    expect.stringContaining('"STRAT" is no operand, tag or symbol; did you mean "START"?'),
    expect.stringContaining('"BAND" is the block PB 7, not an operand'),
    expect.stringContaining('DW 1 needs its data block in front'),
  ]);
});

test('faulty lines are left out with a warning, also before the first good one', () => {
  expect(read('\tI 0.9\tA\n\tI 0.0\tA\n\tI 0.1\tA\n\tXY 1\tB').problems).toEqual([
    'z0.seq:1: warning: I 0.9 is out of range: its bits go from 0 to 7; the line is left out',
    'z0.seq:3: warning: the symbol "A" is already used in line 2; the line is left out',
    'z0.seq:4: warning: this is not an operand followed by its symbol; the line is left out',
  ]);
});

test.each([
  ['Dear Sir,\nthank you.', 'it is not a symbol file'],
  ['\tI 0.0\n'.repeat(20_001), 'more symbols than the limit of 20000'],
  ['\n'.repeat(80_001), 'more lines than the limit of 80000'],
])('a foreign or oversized file is refused %#', (content, cause) => {
  expect(read(content).problems).toEqual([expect.stringContaining(cause)]);
});
