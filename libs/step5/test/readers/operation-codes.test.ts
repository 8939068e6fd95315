import { describeWith, sharedText } from '@test/needs';
import { OPERATIONS } from '../../src/mc5/operations';
import { read } from './samples';

/** An operand for each encoding of the table, and the words that it adds to the code. */
const OPERANDS = {
  '-': ['', 0],
  n: [' 9', 9],
  s: [' -2', 0xfe],
  a: [' 126', 126],
  f: [' 200.5', 0x5c8],
  i: [' 100.5', 0x564],
  j: ['END', 1],
  p: ['X', 1],
  r: [' 2', 2],
  c: [' 9', 9, 0x2d01],
  g: [' 9', 0, 9],
  w: [' 12', 0, 12],
};
const CONSTANTS = {
  '3001': [' 12', 0, 0x12],
  '3002': [' 12.1', 0, 0x1012],
  '3010': [" 'AB'", 0, 0x4142],
  '3020': [' 1,2', 0, 0x0102],
  '3040': [' 12', 0, 0x12],
  '3080': [' 0000000000000011', 0, 3],
};

function* table() {
  const cells = /(?<=\| )([0-9A-F]{4})\*? \| (\S) \| `([^`]+)` \| `([^`]+)`/g;
  for (const [, code, encoding, english, german] of sharedText('s5d-format.md').matchAll(cells)) {
    const [operand, bits, ...more] = encoding === 't' ? [] : (CONSTANTS[code] ?? OPERANDS[encoding]);
    if (encoding !== 't')
      yield {
        english: english + operand,
        german: german + operand,
        words: [parseInt(code, 16) | bits, ...more],
      };
    for (const [index, selector] of encoding === 't' ? [0xc, 0x8, 0x4, 0x0].entries() : []) {
      const text = (names) => `${names.split(/[/ ]/)[index]} ${names.split(' ')[1]} 9.13`;
      yield {
        english: text(english),
        german: text(german),
        words: [parseInt(code, 16), (selector << 12) | 0xd09],
      };
    }
  }
}

describeWith('shared')('the table of MC5 codes', () => {
  test.each(['english', 'german'])('every operation has its code in %s', (mnemonics) => {
    const rows = [...table()];
    const assembled = rows.map((row) => {
      const { blocks, problems } = read({ p: `FB 1\nDECL: X T\n:${row[mnemonics]}\nEND: BE` }, { mnemonics });
      return [
        row[mnemonics],
        problems.filter((problem) => problem.includes('error')),
        blocks[0].words.slice(8, -1),
      ];
    });
    expect(assembled).toEqual(rows.map((row) => [row[mnemonics], [], row.words]));
    expect(rows).toHaveLength(OPERATIONS.length);
  });
});
