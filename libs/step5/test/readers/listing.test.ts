import iconv from 'iconv-lite';
import { listing, problemsIn } from '../plc';
import { EXPORTS, GERMAN_PRINTOUT, LISTING, printed, read, wordsOf } from './samples';

const clean = read({ 'p.awl': LISTING });
const words = (program, options = {}) => {
  const { blocks, problems } = read({ 'p.awl': listing(program) }, options);
  expect(problems).toEqual([]);
  return blocks[0].words;
};

test.each([
  ['our own listing', { 'p.awl': LISTING }],
  ['a German printout', { 'p.txt': GERMAN_PRINTOUT }],
  ['exported blocks', EXPORTS],
])('%s gives the same blocks, with titles and comments', (_, files) => {
  const { blocks, problems } = read(files);
  expect(problems).toEqual([]);
  expect(printed(blocks)).toBe(LISTING);
});

describe.each([
  ['a listing', LISTING],
  ['a printout', GERMAN_PRINTOUT],
])('%s reads the same', (_, text) => {
  test.each([
    ['in code page 850', iconv.encode(text, 'cp850')],
    ['in code page 1252', iconv.encode(text, 'windows-1252')],
    ['in UTF-8 with a byte-order mark', `\ufeff${text}`],
    ['in UTF-16', iconv.encode(text, 'utf-16le', { addBOM: true })],
    ['in big-endian UTF-16', iconv.encode(text, 'utf-16be', { addBOM: true })],
    ['with CRLF and a closing 1AH', `${text.replaceAll('\n', '\r\n')}\x1a\0\0left over`],
    ['in lower case', text.replace(/^(?!NAME *:|.*').*$/gm, (line) => line.toLowerCase())],
    ['with tabs', text.replace(/ {2,}/g, '\t')],
    ['as FW10', text.replace(/\b([A-Z]{1,2}) +([+\d])/g, '$1$2')],
    ['with a title and blank lines', `Line 4: the filler\n\n${text.replaceAll('\n', ' \n\n')}`],
  ])('%s', (_, content) => {
    const { blocks, problems } = read({ 'p.awl': content });
    expect(problems).toEqual([]);
    expect(wordsOf(blocks)).toEqual(wordsOf(clean.blocks));
  });
});

test('the code page can be named', () => {
  const file = iconv.encode("DB 2\n0: KS = 'ÁÁ';", 'cp850');
  expect(read({ file }, { codePage: 'cp850' }).blocks[0].words).toEqual([0xb5b5]);
  expect(read({ file }, { codePage: 'windows-1252' }).blocks[0].words).toEqual([0xe6e6]);
});

test('older and looser spellings', () => {
  expect(
    words('PB 1 | SR T 1 | LC C 2 | L FB 3 | T PB 4 | ADD BF -1 | <> F | A (   01 | ) | + F | BE'),
  ).toEqual([0x2401, 0x4c02, 0x0a03, 0x7304, 0x50ff, 0x2160, 0xba00, 0xbf00, 0x7900, 0x6500]);
});

test('a blank statement and a line of tabs in an export each take a word', () => {
  expect(words('PB 1 | : | BE')).toEqual([0x1082, 0x6500]);
  expect(read({ 'PB1.AWL': '[1\t\n\t\t\n\n\tBE\t]' }).blocks[0].words).toEqual([0x1082, 0x6500]);
});

test('the formats of a DB', () => {
  const lines =
    "0: KY = 3,10; | 1: KT = 100.2; | 2: KC = 410; | 3: KM = 00000000 00000011; | 4: S = 'a;b'; | 7: KG = +1000000+01;";
  expect(words(`DB 2 | ${lines}`)).toEqual([0x030a, 0x2100, 0x0410, 3, 0x613b, 0x6220, 0, 0x0140, 0]);
});

describe('a listing that could be in either language', () => {
  const either = 'OB 1 | L KT 5.1 | SE T 1 | BE';

  test('is refused where it matters, and takes mnemonics', () => {
    expect(problemsIn(either)).toEqual([
      expect.stringMatching(/^p.awl:3: error: .*one thing in English.*mnemonics: german/),
    ]);
    expect(words(either, { mnemonics: 'english' })[2]).toBe(0x1c01);
    expect(words(either, { mnemonics: 'german' })[2]).toBe(0x2401);
    expect(problemsIn('OB 1 | L KC 12 | BE')).toEqual([expect.stringContaining('p.awl:2: ')]);
  });

  test('can say which it is', () => {
    expect(words(`; Mnemonics: German | ${either}`, { mnemonics: 'english' })[2]).toBe(0x2401);
  });

  test('is taken where it does not matter', () => {
    expect(problemsIn('OB 1 | L KT 5.1 | SS T 1 | BE')).toEqual([]);
  });

  test('follows the other files of its program', () => {
    const { blocks, problems } = read({ a: listing(either), b: listing('PB 1 | U E 0.0 | BE') });
    expect([problems, blocks[0].words[2]]).toEqual([[], 0x2401]);
  });
});

test.each([
  ['A I 128.0', 'I 128.0 is out of range: I goes from 0 to 127'],
  ['A F 1.8', 'F 1.8 is out of range: its bits go from 0 to 7'],
  ['A F 1', 'F 1 needs a bit, as in F 1.0'],
  ['L FW 255', 'FW 255 is out of range: FW goes from 0 to 254'],
  ['L FW 1.0', 'FW 1.0 is wrong: FW takes no bit'],
  ['SD T 128', 'T 128 is out of range: T goes from 0 to 127'],
  ['JU PB 256', 'a PB has a number from 0 to 255'],
  ['L KF 40000', 'KF takes a number from -32768 to 32767'],
  ['L KH 12345', 'KH takes up to four hex digits'],
  ['L KT 5.4', 'KT takes a time from 0.0 to 999.3'],
  ['SLW 16', 'SLW takes a number from 0 to 15'],
  ['LIR 1', 'LIR takes 0 (ACCU 1) or 2 (ACCU 2)'],
  ['XOWW', 'unknown operation "XOWW"; did you mean "XOW"?'],
  ['U E 0.0', '"U" is a German mnemonic, but this listing is read as English'],
  ['CU T 1', '"T 1" does not fit here: CU takes C'],
  ['O FF 1.0', expect.stringContaining('"FF 1.0" does not fit here')],
  ['CD', 'the operand is missing: CD takes C'],
  ['L FW 10 12', '"12" follows the statement; start a comment with ;'],
  ['JU =GONE', 'there is no label GONE in this segment'],
  ['A =IN', 'OB 1 has no parameter IN'],
  ['A -START', '"START" is a symbol, and no symbol file is named under symbols:'],
  ['JU FB 240', 'FB 240 has 3 parameters (BCD, SBCD, DUAL), and this call gives 0'],
])('%s is refused with its line', (statement, cause) => {
  const problems = problemsIn(`OB 1 | A I 0.0 | = Q 0.0 | ${statement} | BE`);
  expect(problems.map((problem) => problem.replace('p.awl:4: error: ', ''))).toEqual([cause]);
});

test.each([
  ['OB 1 | A I 0.0', '2: error: OB 1 does not end with BE; is the listing cut short?'],
  ['OB 1 | BE | OB 1 | BE', '3: error: OB 1 is already defined at p.awl:1'],
  ['A I 0.0 | BE', '1: error: this belongs to no block'],
  ['OB 1 | M: NOP 0 | M: BE', '3: error: the label M is already used in this segment'],
  [`OB 1 | JU =M | ${'NOP 0 | '.repeat(127)} M: BE`, '2: error: M is 128 words away; a jump reaches 127'],
  [
    'OB 1 | JU FB 240 | BCD: F 0.0 | SBCD: F 0.0 | DUAL: FW 0 | BE',
    '3: error: BCD of FB 240 is of type I W, which F does not fit',
  ],
  ['OB 1 | BE | FB 1 | NAME: X | DECL: IN I | BE', '5: error: parameter IN needs a data type: BI, BY, W, D'],
  ['OB 1 | BE | FX 1 | BE', '3: error: FX blocks belong to the S5-135U and S5-155U'],
  [
    'DB 2 | 0: KH 1 | 1: KH 2 | 1: KH 3',
    '4: error: this line is numbered 1, but the lines before it hold 2 words',
  ],
  [
    "DB 2 | 0: KS = '€';",
    '2: error: the text holds a character that code page 850, and so STEP 5, does not have',
  ],
  ['OB 1 | BE | OB 2 | BE', '3: warning: OB 2 is for an interrupt, and the twin never calls it'],
  [
    'OB 1 | JU OB 251 | BE',
    "1: warning: OB 1 calls OB 251, which the twin's firmware lacks; the call does nothing",
  ],
])('%s is reported', (program, problem) => {
  expect(problemsIn(program)).toEqual([expect.stringContaining(`p.awl:${problem}`)]);
});

test('a program without OB 1 gets a warning', () => {
  expect(problemsIn('PB 1 | BE')).toEqual([expect.stringMatching(/warning: .*the program has no OB 1/)]);
});

test.each([
  ['lines', '\n'.repeat(200_001), 'more lines than the limit of 200000'],
  ['a line', `OB 1\n;${'x'.repeat(1000)}`, 'longer than the limit of 1000 characters'],
  ['a block', `OB 1\n${'NOP 0\n'.repeat(8193)}`, 'OB 1 is longer than the limit of 8192 words'],
  ['a word number', 'DB 2\n999999999: KH 0', 'DB 2 is longer than the limit of 8192 words'],
  ['all DBs', 'DB 2\n8191: KH 0\nDB 3\n8191: KH 0', 'the DBs take 32788 bytes; the limit is 32768'],
  ['problems', `OB 1\n${'WHAT\n'.repeat(5000)}`, 'reading stops here, after 200 problems'],
  ['a title', 'Not a program\n'.repeat(100_000), 'no block begins in its first 1000 lines of text'],
])('the limit on %s', (_, text, cause) => {
  expect(read({ 'p.awl': text }).problems.at(-1)).toContain(cause);
});
