import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { useWorkspace } from '@test/live';
import { parse } from 'yaml';
import { PROJECT } from '../../libs/step5/test/readers/project-file';
import { EXPORTS, SYMBOLS } from '../../libs/step5/test/readers/samples';

const within = (folder, files) =>
  Object.fromEntries(Object.entries<any>(files).map(([name, content]) => [`${folder}/${name}`, content]));

const workspace = useWorkspace({
  ...within('Füller 1', {
    'TRIAL@ST.S5D': PROJECT,
    'TRIAL@ST.BAK': PROJECT.subarray(0, 500),
    'TRIAL@Z0.SEQ': SYMBOLS,
    'TRIAL@ZF.SEQ': 'errors',
    'OLD.AWL': 'not this',
  }),
  ...within('disk/S5_DATEN', { 'A/test.s5d': PROJECT, 'B/TEST@@ST.S5D': PROJECT, 'C/notes.awl': 'not this' }),
  ...within('exports', { ...EXPORTS, 'Block list.awl': Object.keys(EXPORTS).join('\n') }),
  'either/main.awl': 'OB 1\nL KT 5.1\nSE T 1\nBE\n',
  'empty/README.TXT': 'nothing',
  'scenario.yaml': `steps:
  - { at: 100ms, device: trial, set: { START: 1 } }
  - { at: 200ms, device: trial, expect: { Förderer: 1 } }`,
});
const plantIn = (folder) => parse(readFileSync(join(workspace.path, folder, 'plant.yaml'), 'utf8'));

test("init writes a plant for a programmer's folder, which runs, and is not overwritten unasked", async () => {
  expect(await workspace.plctwin('init', 'Füller 1')).toMatchObject({ status: 0, stderr: '' });
  expect(plantIn('Füller 1')).toEqual({
    plant: 'fuller-1',
    devices: {
      trial: {
        type: 's5-95u',
        program: 'TRIAL@ST.S5D',
        symbols: 'TRIAL@Z0.SEQ',
        scan: '10ms',
        tags: { forderer: 'Q 32.0' },
      },
    },
  });
  const events = await workspace.json('run', 'Füller 1/plant.yaml', '--scenario', 'scenario.yaml');
  expect(events.at(-1)).toMatchObject({ type: 'expectation', data: { ok: true } });
  expect(await workspace.plctwin('init', 'Füller 1')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--force'),
  });
});

test('init gives each project in the subfolders a CPU', async () => {
  await workspace.json('init', 'disk');
  expect(plantIn('disk').devices).toMatchObject({
    test: { program: 'S5_DATEN/A/test.s5d' },
    'test-2': { program: 'S5_DATEN/B/TEST@@ST.S5D' },
  });
});

test('init says what it wrote before what is left to mend', async () => {
  expect(await workspace.plctwin('init', 'either')).toEqual({
    status: 2,
    stdout: expect.stringContaining('Wrote either/plant.yaml'),
    stderr: expect.stringMatching(/^either\/main.awl:3: error: .*add mnemonics: english/),
  });
});

test.each([
  [['init', 'empty'], 'found no STEP 5 project'],
  [['init', 'scenario.yaml'], 'name the folder that holds it'],
  [['init', 'absent'], 'there is no such folder'],
  [['init', 'exports', '--out', 'absent/plant.yaml'], 'cannot write it'],
  [['blocks', 'disk'], 'it holds several programs; name one of them'],
  [['blocks', 'Füller 1/TRIAL@ST.BAK'], 'the project file is cut short'],
])('%j is refused', async (args, cause) => {
  expect(await workspace.plctwin(...args)).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(cause),
  });
});

test('blocks lists the same for a project and for its exports', async () => {
  const blocks = await workspace.json<any>('blocks', 'Füller 1/TRIAL@ST.S5D');
  expect(blocks.map(({ block }) => block)).toEqual(['OB 1', 'PB 7', 'FB 10', 'FB 240', 'DB 2']);
  expect(blocks[0]).toMatchObject({ words: 17, uses: ['DB 2', 'PB 7', 'FB 10', 'FB 240'], missing: [] });
  expect(await workspace.json('blocks', 'exports')).toEqual(blocks);
});

test.each([
  [['Füller 1/TRIAL@ST.S5D'], /:A {4}I 32.0 +; START\n/],
  [['either', '--mnemonics', 'english'], /:SE {3}T 1\n/],
])('blocks %j --listing loads again by itself', async (args, line) => {
  const { stdout } = await workspace.plctwin('blocks', ...args, '--listing');
  expect(stdout).toMatch(line);
  workspace.write({ 'again.awl': stdout });
  expect(await workspace.plctwin('blocks', 'again.awl', '--listing')).toEqual({
    status: 0,
    stdout,
    stderr: '',
  });
});
