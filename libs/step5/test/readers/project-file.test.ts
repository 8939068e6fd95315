import { Plc } from '../plc';
import { block, bytes, PROJECT, projectFile, SECTION } from './project-file';
import { EXPORTS, GERMAN_PRINTOUT, LISTING, printed, read, wordsOf } from './samples';

const { OB, PB, FB, FV, FX, PK } = SECTION;
const OB_1: [number, Buffer] = [1, block(OB, 1, '6500')];
const changed = (change) => {
  const file = projectFile([[OB, [OB_1]]]);
  change(file);
  return file;
};

test("a project gives its blocks, labels, formats and comments, though a comment block's header claims to be a PB", () => {
  const { blocks, problems } = read({ 'any-name.bin': PROJECT });
  expect(problems).toEqual([]);
  expect(printed(blocks)).toBe(LISTING);
});

test('its binary, its listings and its exports give the same events', () => {
  const events = (program, files = {}) => {
    const plc = new Plc(
      '',
      { program, mnemonics: undefined, tags: { sum: 'FW 10', bcd: 'FW 12', q: 'Q 32.0' } },
      files,
    );
    return plc
      .scan(2)
      .set({ 'I 32.0': 1 })
      .scan()
      .expect({ 'FW 10': 9, 'FW 12': 42, 'Q 32.0': 1 })
      .twin.events();
  };
  const expected = events('TRIAL@ST.S5D', { 'TRIAL@ST.S5D': PROJECT });
  expect(events('own.awl', { 'own.awl': LISTING })).toEqual(expected);
  expect(events('druck.txt', { 'druck.txt': GERMAN_PRINTOUT })).toEqual(expected);
  expect(events(Object.keys(EXPORTS), EXPORTS)).toEqual(expected);
  expect(events('list.awl', { 'list.awl': Object.keys(EXPORTS).join('\r\n'), ...EXPORTS })).toEqual(expected);
});

test('labels repeat in different segments', () => {
  const { blocks } = read({
    p: projectFile([
      [FB, [[1, block(FB, 1, "2D05 'TWICE   ' 2D01 10FF 2D02 0000 6500")]]],
      [FV, [[1, bytes("0D01 0000 000A 0006 'M001' 0B00 'M001' 0E00")]]],
    ]),
  });
  expect(printed(blocks).match(/.*M001.*/g)).toEqual([
    '      :JU   =M001',
    'M001  :***',
    '      :JU   =M001',
    'M001  :BE',
  ]);
  expect(wordsOf(read({ p: printed(blocks) }).blocks)).toEqual(wordsOf(blocks));
});

test('a deleted block that is still in the file stays deleted', () => {
  const file = projectFile([
    [
      PB,
      [
        [9, block(PB, 9, '6500')],
        [3, block(PB, 3, '7000 6500')],
      ],
    ],
  ]);
  file.writeUInt16LE(1, 128 + 0x16);
  expect(wordsOf(read({ p: file }).blocks)).toEqual({ 'PB 9': [0x6500] });
});

test('a block in machine language loads with a warning, and stops the CPU when it is called', () => {
  const file = projectFile([
    [OB, [[1, block(OB, 1, '3D64 2D01 6500')]]],
    [FB, [[100, block(FB, 100, "2D05 'VENDOR  ' 1234 6500", 0x8c)]]],
  ]);
  expect(read({ p: file }).problems).toEqual([
    expect.stringMatching(/^p: warning: FB 100 is in a processor's own/),
  ]);
  expect(new Plc(file).scan().modes[1]).toMatchObject({ fault: 'NNN', block: 'FB 100' });
});

test.each([
  [
    'cut in its directory',
    PROJECT.subarray(0, 60),
    'error: the project file is cut short: it has only 60 bytes',
  ],
  [
    'cut later',
    PROJECT.subarray(0, 1000),
    `error: the project file is cut short: its directory states ${PROJECT.length} bytes, and it has 1000`,
  ],
  [
    'a section outside',
    changed((file) => file.writeUInt16LE(900, 0x42 + 17)),
    'error: the directory points outside the file: section 1',
  ],
  [
    'a block outside',
    changed((file) => file.writeUInt16LE(900, 128 + 0x42 + 13)),
    'error: the directory points outside the file for OB 1',
  ],
  ['too many sections', changed((file) => file.writeUInt16LE(60_000, 0x16)), 'claims 60000 sections'],
  ['too many blocks', changed((file) => file.writeUInt16LE(60_000, 128 + 0x16)), 'claims 60000 blocks'],
  [
    'no header',
    changed((file) => file.fill(0, 256, 258)),
    'OB 1 is damaged: the directory does not lead to a block header',
  ],
  [
    'a wrong length',
    changed((file) => file.writeUInt16BE(99, 256 + 8)),
    'OB 1 is damaged: its header and the directory disagree',
  ],
  ['a block twice', projectFile([[OB, [OB_1, OB_1]]]), 'its directory has OB 1 twice'],
  [
    'an FB without a name',
    projectFile([[FB, [[1, block(FB, 1, '6500')]]]]),
    'FB 1 is damaged: it does not start with its name',
  ],
  [
    'a huge block',
    projectFile([[OB, [[1, block(OB, 1, '0000'.repeat(8193))]]]]),
    'longer than the limit of 8192 words',
  ],
  [
    'blocks of a larger CPU',
    projectFile([
      [OB, [OB_1]],
      [FX, [OB_1]],
    ]),
    'warning: its FX blocks belong to an S5-135U',
  ],
  [
    'damaged comments',
    projectFile([
      [OB, [OB_1]],
      [PK, [OB_1, OB_1]],
    ]),
    'warning: the project file is damaged',
  ],
  ['no blocks', projectFile([]), 'it holds no STEP 5 block'],
  [
    'a ZIP archive',
    Buffer.from('504b0304140000000800', 'hex'),
    'error: it is neither a STEP 5 project (...ST.S5D) nor a listing',
  ],
  ['an empty file', '', 'it holds no STEP 5 block'],
  ['too large', Buffer.concat([PROJECT], 4 * 2 ** 20 + 1), 'error: it is larger than the limit of 4 MiB'],
])('a file is reported: %s', (_, file, cause) => {
  expect(read({ p: file }).problems).toEqual([expect.stringContaining(cause)]);
});
