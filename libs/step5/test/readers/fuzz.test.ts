import { readSymbols } from '@plctwin/step5';
import fc from 'fast-check';
import { Plc } from '../plc';
import { block, PROJECT, projectFile, SECTION } from './project-file';
import { EXPORTS, GERMAN_PRINTOUT, LISTING, printed, read, SYMBOLS } from './samples';

const numRuns = Number(process.env.RUNS ?? 300);

/** The sample with a few bytes overwritten, dropped, added or copied from elsewhere in it. */
function damaged(content, keepsLength = false) {
  const sample = Buffer.from(content);
  const place = fc.nat(sample.length - 1);
  const patch = fc.oneof(
    fc.uint8Array({ minLength: 1, maxLength: 2 }),
    fc.tuple(place, fc.nat(30)).map(([from, length]) => sample.subarray(from, from + length)),
  );
  return fc
    .noBias(fc.array(fc.tuple(place, fc.nat(12), patch), { minLength: 1, maxLength: 6 }))
    .map((edits) =>
      edits.reduce(
        (file, [at, dropped, added]) =>
          Buffer.concat([
            file.subarray(0, at),
            added,
            file.subarray(at + (keepsLength ? added.length : dropped)),
          ]),
        sample,
      ),
    );
}

test.each([
  ['TRIAL@ST.S5D', damaged(PROJECT, true)],
  ['p.awl', damaged(LISTING)],
  ['druck.txt', damaged(GERMAN_PRINTOUT)],
  ['FB10.AWL', damaged(EXPORTS['FB10.AWL'])],
])('a damaged %s gives blocks that print, or problems that name it', (name, files) => {
  fc.assert(
    fc.property(files, (file) => {
      const { blocks, problems } = read({ [name]: file });
      expect(blocks.length + problems.length).toBeGreaterThan(0);
      expect(
        problems.filter((problem) => !problem.startsWith(name) || /undefined|NaN/.test(problem)),
      ).toEqual([]);
      if (problems.length === 0) expect(printed(blocks)).not.toMatch(/undefined|NaN/);
    }),
    { numRuns },
  );
});

test('a project that is cut anywhere is refused', () => {
  for (let length = 0; length < PROJECT.length; length += 7)
    expect(read({ p: PROJECT.subarray(0, length) }).problems).toEqual([expect.stringContaining('error: ')]);
});

test('a damaged symbol file gives only operands that exist', () => {
  fc.assert(
    fc.property(damaged(SYMBOLS), (bytes) => {
      const { assignments } = readSymbols({ name: 'z0.seq', bytes });
      expect(assignments.filter(({ value, bit = 0 }) => !(value <= 255 && bit <= 15))).toEqual([]);
    }),
    { numRuns },
  );
});

test('any words at all run or stop the CPU with a fault, the same with a trace and without', () => {
  const { OB, FB, DB } = SECTION;
  const hex = fc
    .uint8Array({ minLength: 40, maxLength: 40 })
    .map((bytes) => Buffer.from(bytes).toString('hex'));
  fc.assert(
    fc.property(fc.noBias(hex), (words) => {
      const file = projectFile([
        [OB, [[1, block(OB, 1, '2002 3D01 2D02 1200 6500')]]],
        [FB, [[1, block(FB, 1, `2D08 'ANY     ' 0220 'X   ' ${words} 6500`)]]],
        [DB, [[2, block(DB, 2, '0000'.repeat(256))]]],
      ]);
      const [plain, traced] = [new Plc(file), new Plc(file)];
      plain.scan(2);
      if (plain.modes[1]?.fault === 'ZYK') return;
      (traced.twin.simulation.model('plc') as any).program.trace(() => undefined);
      expect(traced.scan(2).modes).toEqual(plain.modes);
      expect(traced.twin.view('plc')).toEqual(plain.twin.view('plc'));
    }),
    { numRuns: numRuns / 2 },
  );
});
