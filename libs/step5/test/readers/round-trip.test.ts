import { describeWith, sharedText } from '@test/needs';
import fc from 'fast-check';
import { OPERATIONS } from '../../src/mc5/operations';
import { listing } from '../plc';
import { listingOf, programs } from '../reference/random-programs';
import { block, projectFile, SECTION } from './project-file';
import { printed, read, wordsOf } from './samples';

function expectToLoadAgain(files) {
  const errors = ({ problems }) => problems.filter((problem) => problem.includes(': error: '));
  const first = read(files, { mnemonics: 'english' });
  const again = read({ 'printed.awl': printed(first.blocks) });
  expect([...errors(first), ...errors(again)]).toEqual([]);
  expect(wordsOf(again.blocks)).toEqual(wordsOf(first.blocks));
}

test('the listing of a random program loads again as the same words', () => {
  fc.assert(
    fc.property(programs, (blocks) => expectToLoadAgain({ p: listing(listingOf(blocks)) })),
    { numRuns: 30 },
  );
});

test('so does that of any words at all', () => {
  const nearCode = fc
    .tuple(fc.constantFrom(...OPERATIONS), fc.oneof(fc.nat(4), fc.nat(255)))
    .map(([{ code }, low]) => code | low);
  const hex = fc
    .array(fc.oneof(fc.nat(0xffff), nearCode, nearCode, fc.constantFrom(0x10ff, 0x3d01, 0x2d02, 0x2d01)), {
      maxLength: 30,
      size: 'max',
    })
    .map((words) => words.map((word) => word.toString(16).padStart(4, '0')).join(''));
  const { PB, FB, DB } = SECTION;
  fc.assert(
    fc.property(fc.noBias(hex), (words) =>
      expectToLoadAgain({
        p: projectFile([
          [PB, [[1, block(PB, 1, `${words} 0000 6500`)]]],
          [FB, [[1, block(FB, 1, `2D08 'ANY     ' 0220 'X   ' ${words} 0000 6500`)]]],
          [DB, [[2, block(DB, 2, words)]]],
        ]),
      }),
    ),
    { numRuns: Number(process.env.RUNS ?? 300) },
  );
});

describeWith('shared')("the CP 521 SI manual's programs", () => {
  test.each(['ascii', '3964r', 'sinec-l1', 'terminal', 'appendix-c'])('%s.awl', (name) => {
    expectToLoadAgain({ p: sharedText(`programs/${name}.awl`) });
  });
});
