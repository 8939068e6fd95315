import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { BadInput, formatProblem } from '@plctwin/device-kit';
import { folderSources, loadPlant, loadScenario } from '@plctwin/plant';
import { plantOf, problemsOf } from '@test/twin';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { DOUBLES } from './doubles';

const PLANT = `plant: mill
start: 2026-01-05T06:00:00+01:00
devices:
  saw:
    type: box
    scan: 20ms # größer
  lone: { type: box }
  7: { type: box }
links:
  cable: { type: lead, ends: ["7.1", saw] }
`;

const load = (files) => plantOf(files, DOUBLES);
const problems = (text, others = {}) => problemsOf({ 'plant.yaml': text, ...others }, DOUBLES);

describe('a plant file', () => {
  test('makes one cell of what is connected, named after its first device', () => {
    const { cells } = load({ 'plant.yaml': PLANT });
    expect(cells.map(({ name, devices }) => [name, devices])).toEqual([
      ['saw', ['saw', '7', 'cable']],
      ['lone', ['lone']],
    ]);
    expect(cells[0].wires).toContainEqual({ from: 2, fromPort: '0', to: 1, toPort: '1', latencyUs: 5 });
    expect(cells[0].wires).toContainEqual({ from: 0, fromPort: '0', to: 2, toPort: '1', latencyUs: 7 });
  });

  test.each(['2026-01-05 06:00:00+01:00', '2026-01-05T06:00+0100', '2026-01-05 06:00 +01:00'])(
    'may start at %s',
    (start) => {
      const plant = load({ 'plant.yaml': PLANT.replace(/2026.*/, start) });
      expect([plant.startMs, plant.utcOffsetMs]).toEqual([Date.UTC(2026, 0, 5, 5), 3_600_000]);
    },
  );

  test('keeps names that YAML would take for numbers', () => {
    const text = 'plant: 2026\ndevices:\n  007: { type: box }\n  1e3: { type: box }\n  null: { type: box }';
    const plant = load({ 'plant.yaml': `${text}\nlinks:\n  0x10: { type: lead, ends: [007, 1e3] }` });
    expect([plant.name, ...plant.cells.map(({ devices }) => devices)]).toEqual([
      '2026',
      ['007', '1e3', '0x10'],
      ['null'],
    ]);
  });

  test('gives its clocks the local time of its start', () => {
    const plant = load({ 'plant.yaml': PLANT });
    expect(plant.startMs).toBe(Date.UTC(2026, 0, 5, 5));
    expect(plant.devices.get('saw')!.config).toMatchObject({
      scan: 20_000,
      localStartMs: Date.UTC(2026, 0, 5, 6),
    });
  });

  test.each([
    ['UTF-8 with a BOM', Buffer.from(`\ufeff${PLANT}`)],
    ['UTF-16', Buffer.from(`\ufeff${PLANT}`, 'utf16le')],
    ['UTF-16 without a BOM', Buffer.from(PLANT, 'utf16le').swap16()],
    ['code page 850 with CRLF and 1AH', iconv.encode(`${PLANT.replaceAll('\n', '\r\n')}\x1a`, 'cp850')],
    ['tabs', PLANT.replaceAll('  ', '\t')],
    ['upper-case types and units', PLANT.replaceAll('box', 'BOX').replace('20ms', '20 MS')],
  ])('reads the same in %s', (_, bytes) => {
    const [clean, saved] = [PLANT, bytes].map((content) => load({ 'plant.yaml': content }));
    expect(saved.cells).toEqual(clean.cells);
    expect([...saved.devices.values()]).toEqual([...clean.devices.values()]);
  });

  test('gets every problem reported with its line', () => {
    expect(
      problems(`plant: Mill
devices:
  a: { type: box, scna: 5ms, program: gone.awl }
  b: { type: bax }
  c: { type: box, scan: 10 }
  d: { type: box }
  d: { type: box }
  e: { type: lead, ends: [] }
links:
  one: { type: lead, ends: [d, nowhere] }
  two: { type: lead, ends: [d.0, d.2] }
  a: { type: lead, ends: [] }
`),
    ).toEqual([
      'plant.yaml:1: error: plant: a name has 1 to 63 lower-case letters, digits and hyphens',
      'plant.yaml:3: error: a: unknown key "scna"; did you mean "scan"?',
      'plant.yaml:3: error: a: cannot read gone.awl: there is no such file',
      'plant.yaml:4: error: b: unknown type "bax"; did you mean "box"?',
      'plant.yaml:5: error: c: scan: "10" is not a duration; write a number and us, ms, s, min or h, as in 250ms',
      'plant.yaml:7: error: "d" stands twice in one mapping',
      'plant.yaml:8: error: e: a lead belongs under links:',
      'plant.yaml:10: error: one: there is no device "nowhere"',
      'plant.yaml:11: error: two: d.0 is already connected to one',
      'plant.yaml:11: error: two: d has no terminal block "2"; it has d.0, d.1',
      'plant.yaml:12: error: a: this name is already used at plant.yaml:3',
    ]);
  });

  test.each([
    ['an empty file', '', /must be a mapping/],
    ['no devices', 'plant: p', /no devices/],
    [
      'a type without its key',
      'plant: p\ndevices:\n  a: box',
      /:3: .*such as \{ type: printer \}, not "box"/,
    ],
    ['a colon without its space', 'plant: p\ndevices:\n  a: {type:box}', /:3: .*space after each colon/],
    ['a tab among spaces', PLANT.replace('    scan', '  \tscan'), /:6: .*indented with a tab/],
    ['a missing comma', 'plant: p\ndevices:\n  a: { type: box scan: 5ms }', /:3: .*a comma is missing/],
    ['a decimal comma', 'plant: p\ndevices:\n  a: { type: box, scan: 0,5ms }', /:3: .*"5ms" has no value/],
    [
      'an alias inside its anchor',
      'plant: p\ndevices:\n  a: &x { type: box, scan: *x }',
      /:3: .*its own anchor/,
    ],
    ['a pattern without quotes', 'plant: p\ninclude: *.yaml', /:2: .*starts with \* needs quotes/],
    ['a pattern for folders', 'plant: p\ninclude: cells/*/a.yaml', /:2: .*not in a folder's/],
    ['an include of the wrong kind', 'plant: p\ninclude: 5', /:2: .*must be a text or a list, not 5/],
    ['a second document', `${PLANT}---\n${PLANT}`, /:11: .*second document/],
    ['a DOS path in double quotes', 'plant: p\ninclude: "C:\\S5"', /:2: .*single quotes for a path/],
    [
      'a DOS path that holds an escape',
      'plant: p\ninclude: "cells\\new.yaml"',
      /:2: .*write \/ for a backslash/,
    ],
    ['a title on top', `My plant\n${PLANT}`, /^plant.yaml:1: .*must start with #/],
    ['deep nesting', `plant: ${'['.repeat(100_000)}`, /nested deeper/],
    ['a start without a zone', PLANT.replace('+01:00', ''), /^plant.yaml:2: .*with its zone/],
    [
      'an alias bomb',
      `a0: &a0 [x]\n${Array.from({ length: 30 }, (_, i) => `a${i + 1}: &a${i + 1} [*a${i}, *a${i}, *a${i}]`).join('\n')}`,
      /alias/,
    ],
  ])('refuses %s', (_, text, cause) => {
    expect(problems(text)[0]).toMatch(cause);
  });

  test('never fails in any other way, however it is damaged', () => {
    const edit = fc.tuple(
      fc.nat(PLANT.length),
      fc.nat(12),
      fc.constantFrom('', ':', '[', '{', '- ', '\n', '*x', '&x ', 'null', '<<: ', '? '),
    );
    fc.assert(
      fc.property(fc.array(edit, { minLength: 1, maxLength: 4 }), (edits) => {
        const text = edits.reduce(
          (all, [at, cut, put]) => all.slice(0, at) + put + all.slice(at + cut),
          PLANT,
        );
        try {
          expect(load({ 'plant.yaml': text }).cells).not.toEqual([]);
        } catch (error) {
          if (!(error instanceof BadInput)) throw error;
          expect(error.problems).not.toEqual([]);
        }
      }),
      { numRuns: 500 },
    );
  });
});

describe('include', () => {
  const files = {
    'plant.yaml': 'plant: p\ninclude: [cells/*.yaml]\nlinks:\n  across: { type: lead, ends: [a, b] }',
    'cells/b.yaml': 'devices:\n  b: { type: box, program: ..\\main.awl }',
    'cells/a.yaml': 'devices:\n  a: { type: box, program: own.awl }',
    'cells/own.awl': 'own',
    'main.awl': 'shared',
    'unused.txt': '',
  };

  test('takes files in the order of their names, with paths relative to each', () => {
    const plant = load(files);
    expect(plant.cells.map(({ devices }) => devices)).toEqual([['a', 'b', 'across']]);
    expect(['a', 'b'].map((name) => (plant.devices.get(name)!.config as any).program)).toEqual([
      'own',
      'shared',
    ]);
    expect([...plant.sources.files.keys()].sort()).toEqual(Object.keys(files).slice(0, -1).sort());
  });

  test('finds folders and files in any letter case, and takes an empty file', () => {
    const folder = mkdtempSync(join(tmpdir(), 'plctwin-'));
    try {
      mkdirSync(join(folder, 'CELLS'));
      writeFileSync(join(folder, 'plant.yaml'), 'plant: p\ninclude: cells/*.yaml');
      writeFileSync(join(folder, 'CELLS/A.YAML'), 'devices:\n  a: { type: printer }');
      writeFileSync(join(folder, 'CELLS/B.YAML'), '# not built yet');
      const plant = loadPlant(folderSources(join(folder, 'plant.yaml')));
      expect([...plant.devices.keys()]).toEqual(['a']);
    } finally {
      rmSync(folder, { recursive: true });
    }
  });

  test('reports a problem in the file that has it, and a circle', () => {
    expect(
      problems('plant: p\ninclude: a.yaml', { 'a.yaml': 'include: plant.yaml\ndevices:\n  a: {}' }),
    ).toEqual([
      'a.yaml:1: error: include: plant.yaml is included twice',
      'a.yaml:3: error: a: type: is missing',
    ]);
  });
});

describe('a scenario', () => {
  const read = (text) =>
    loadScenario({ name: 's.yaml', bytes: Buffer.from(text) }, load({ 'plant.yaml': PLANT }));

  test('may have its steps in any order', () => {
    const { untilUs, steps } = read(`until: 1min30s
steps:
  - { at: 1.5s, device: saw, switch: run }
  - { at: 0, device: saw, switch: stop }`);
    expect(untilUs).toBe(90_000_000);
    expect(steps).toEqual([
      { t: 0, device: 'saw', data: { switch: 'stop', by: 'scenario' }, line: 4 },
      { t: 1_500_000, device: 'saw', data: { switch: 'run', by: 'scenario' }, line: 3 },
    ]);
  });

  test('gets every problem reported with its line', () => {
    expect(() =>
      read(`until: 1s
steps:
  - { at: soon, device: saw, switch: stpo }
  - { at: 1s, device: swa, switch: run }
  - { at: 1s, device: saw }
  - { at: 2s, device: saw, expect: {} }`),
    ).toThrow(
      [
        's.yaml:3: error: at: "soon" is not a duration; write a number and us, ms, s, min or h, as in 250ms',
        's.yaml:3: error: saw: switch: "stpo" is not one of stop, run; did you mean "stop"?',
        's.yaml:4: error: there is no device "swa"; did you mean "saw"?',
        's.yaml:5: error: saw: there is nothing to do; add set, send, switch, fault or expect',
        's.yaml:6: error: this would never be checked: the run ends at 1s',
      ].join('\n'),
    );
  });

  const plant = plantOf({
    'plant.yaml': 'plant: p\ndevices:\n  plc: { type: s5-95u }\n  7: { type: probe }',
  });
  const step = (text) =>
    loadScenario({ name: 's.yaml', bytes: Buffer.from(`until: 5s\nsteps:\n  - { ${text} }`) }, plant);

  test.each([
    ['hex: 02', { hex: '02' }],
    ['hex: 0210', { hex: '0210' }],
    ['hex: 1E03', { hex: '1E03' }],
    ['text: 007', { text: '007' }],
    ['text: 1.50', { text: '1.50' }],
    ['text: TRUE', { text: 'TRUE' }],
  ])('sends %s as it is written', (written, send) => {
    expect(step(`at: 1s, device: 7, send: { ${written} }`).steps).toEqual([
      { t: 1_000_000, device: '7', data: { send, by: 'scenario' }, line: 3 },
    ]);
  });

  test.each([
    ['at: 5, device: plc, switch: run', 'at: "5" is not a duration'],
    ['at: 1s, device: plc, set: { FW 10: 1.000 }', 'plc: FW 10: "1.000" is not a whole number'],
    ['at: 1s, device: plc, set: { FW 10: 1E03 }', 'plc: FW 10: "1E03" is not a whole number'],
    ['at: 1s, device: plc, set: { FW 300: 1 }', 'plc: FW 300 is out of range'],
    ['at: 1s, device: plc, set: { I 32.0=1 }', 'not valid YAML: "I 32.0=1" has no value'],
  ])('refuses %s', (written, cause) => {
    expect(() => step(written)).toThrow(`s.yaml:3: error: ${cause}`);
  });

  test.each([
    ['at: 1s, device: 7, send: { text: "GO\\r \\\\n" }', []],
    [
      "at: 1s, device: 7, send: { text: 'GO\\r' }",
      ['\\r is sent as it stands; it is an escape only between double quotes'],
    ],
    ['at: 6s, device: plc, switch: stop', ['this step comes too late: the run ends at 5s']],
  ])('has these warnings for %s', (written, causes) => {
    expect(step(written).warnings.map(formatProblem)).toEqual(
      causes.map((cause) => `s.yaml:3: warning: ${cause}`),
    );
  });
});
