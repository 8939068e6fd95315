import fc from 'fast-check';
import {
  CellCursor,
  diffRuns,
  fork,
  listingAt,
  openRun,
  replayCell,
  scanAt,
  statesAt,
  valuesAt,
  versionNote,
  why,
} from '@plctwin/analysis';
import { Simulation } from '@plctwin/plant';
import { usePostgres } from '@test/postgres';
import { plantOf } from '@test/twin';
import { example, scenarioOf, stored } from './runs';

const postgres = usePostgres();
const S = 1e6;
const sql = (text, ...values) => postgres.store.database.rows<any>(text, values);
const valueAt = async (run, t, operand) => (await valuesAt(run, t, [operand]))[0].value;
const forked = async (run, whatIf) => openRun(postgres.store, await fork(run, whatIf));
const replayed = async (run) =>
  (await Promise.all(run.plant.cells.map((cell, at) => replayCell(run, cell, run.summary.cells[at])))).filter(
    Boolean,
  );

const incident = example('incident/plant.yaml');
const step = fc
  .tuple(
    fc.integer({ min: 0, max: 70 * S }).map((us) => `${us}us`),
    fc.oneof(
      fc.constantFrom('noise', 'cut', 'drop').map((fault) => ['cable', { fault, for: '15s' }]),
      fc.tuple(
        fc.constantFrom('filler', 'packer'),
        fc.constantFrom('stop', 'run', 'reset').map((to) => ({ switch: to })),
      ),
      fc.nat(1).map((START) => ['packer', { set: { START } }]),
      fc.nat(9).map((BEAT) => ['filler', { set: { BEAT, BEAT_DUE: 1 } }]),
    ),
  )
  .map(([at, rest]) => [at, ...rest]);
const steps = fc.array(step, { maxLength: 8 });
const instant = fc.integer({ min: 0, max: 70 * S });

describe('properties', () => {
  test.each([
    ['incident', incident, steps, 6],
    [
      'factory',
      example('factory/plant.yaml'),
      fc.constant([['13s', 'palletiser', { set: { CRATE_ASKEW: 1 } }]]),
      1,
    ],
  ])(
    '%s: the state from any snapshot is the state from the start',
    async (_, plant, anySteps: any, numRuns) => {
      const times = fc.uniqueArray(instant, { minLength: 5, maxLength: 5 });
      const property = fc.asyncProperty(anySteps, times, async (inputs: any, instants) => {
        const run = await stored(postgres.store, plant, '70s', inputs);
        const taken = (await sql('SELECT t FROM snapshots WHERE run = $1', run.summary.id)).map(({ t }) => t);
        expect(taken.length).toBeGreaterThanOrEqual(3);
        const all = [...instants, ...taken.flatMap((t) => [t - 1, t])].filter((t) => t <= 70 * S);
        const simulation = new Simulation(plant, scenarioOf(plant, inputs).steps);
        const [cell] = simulation.cells.values();
        const expected = new Map();
        for (const t of all.toSorted((a, b) => a - b)) {
          cell.advanceTo(t + 1);
          expected.set(t, cell.snapshot());
        }
        const cursor = new CellCursor(run, cell.layout.name);
        for (const t of all) expect(await cursor.at(t, (found) => found.snapshot())).toEqual(expected.get(t));
      });
      await fc.assert(property, { numRuns });
    },
  );

  test('a fork that changes nothing is its parent, down to the hash chain', async () => {
    const property = fc.asyncProperty(steps, instant, fc.boolean(), async (inputs, atUs, withPlant) => {
      const parent = await stored(postgres.store, incident, '70s', inputs);
      const child = await forked(parent, {
        atUs,
        plant: withPlant ? example('incident/plant.yaml') : undefined,
      });
      expect(await diffRuns(parent, child)).toMatchObject({ identical: true, tags: [] });
      expect(child.summary).toMatchObject({ parent: parent.summary.id, state: 'complete', endUs: 70 * S });
      expect(child.summary.cells[0].head).toBe(parent.summary.cells[0].head);
    });
    await fc.assert(property, { numRuns: 6 });
  });
});

const counters = (add, preset = 7) =>
  plantOf({
    'plant.yaml': `plant: counters
devices:
  s5: { type: s5-95u, program: s5.awl, tags: { count: DB10.DW0 } }
  cl: { type: cl400, program: { OM1: cl.il }, dataModules: { 1: 4 }, tags: { count: DM1.D0 } }
  printer: { type: printer }`,
    's5.awl': `OB 1\n:A I 32.0\n:AN F 1.0\n:JC PB 1\n:A I 32.0\n:= F 1.0\n:BE
PB 1\n:C DB 10\n:L DW 0\n:L KF +${add}\n:+F\n:T DW 0\n:BE
DB 9\n${`:KF = +${preset};\n`.repeat(preset).replace(/^:/gm, '')}DB 10\nKF = +0;\n`,
    'cl.il': `CM DM1\nA B I0.0\nAN B M0.0\nJPCI idle\nL W D0,A\nADD W ${add},A\nT W A,D0\nidle: A B I0.0\n= B M0.0\nEP`,
  });
const pulses = [10, 30, 50, 70].flatMap((s) =>
  [1, 0].flatMap((level) => [
    [`${s + 1 - level}s`, 's5', { set: { 'I 32.0': level } }],
    [`${s + 1 - level}s`, 'cl', { set: { 'I0.0': level } }],
  ]),
);
const counts = async (run, t = run.summary.endUs) =>
  (await valuesAt(run, t, ['s5:count', 'cl:count'])).map(({ value }) => value);
const freshRun = () => stored(postgres.store, counters(1), '400s', pulses);

describe('a stored run', () => {
  let run;
  beforeAll(async () => (run = await freshRun()));

  test('the state at T includes what happened at T', async () => {
    expect(await counts(run, 30 * S - 1)).toEqual([1, 1]);
    expect(await counts(run, 30 * S)).toEqual([2, 2]);
    expect((await statesAt(run, 0)).map(({ device, view }) => [device, view.status])).toEqual([
      ['s5', 'RUN'],
      ['cl', 'RUN'],
      ['printer', 'ready'],
    ]);
  });

  test.each([
    ['s5', 'PB 1', 'T DW 0'],
    ['cl', 'OM1', 'T W A,D0'],
  ])(
    'a scan of %s is shown also while it sleeps, and the listing marks what ran',
    async (device, block, text) => {
      const counting = await scanAt(run, device, 30 * S + 9999);
      expect(counting.t).toBe(30 * S);
      expect(counting.steps.find((one) => one.text === text)).toMatchObject({
        block,
        writes: [{ symbol: 'count', before: 1, value: 2 }],
      });
      expect(await scanAt(run, device, 200 * S + 1)).toMatchObject({ t: 200 * S });
      const passes = async (t) =>
        (await listingAt(run, device, t, block.toLowerCase())).statements.find((one) => one.text === text)
          ?.passes;
      expect([await passes(30 * S), await passes(200 * S)]).toEqual([1, 0]);
    },
  );

  test.each([
    ['s5:count', 400 * S + 1, /is outside cell s5 of run .*, which ends at .*\(400s\)/],
    ['s5:count', -1, /which begins at/],
    ['s6:count', 0, /no device "s6"; did you mean "s5"/],
    ['s5:cuont', 0, /did you mean "count"/],
    ['count', 0, /is not DEVICE:OPERAND/],
  ])('%s at %d is refused', (operand, t, cause) =>
    expect(valuesAt(run, t, [operand])).rejects.toThrow(cause),
  );

  test('work stops when its caller does, and the cursor is still good', async () => {
    const cursor = new CellCursor(run, 's5');
    const read = ({ devices }, t) => devices.get('s5').read('count', t).value;
    await expect(cursor.at(60 * S, read, { signal: AbortSignal.abort(new Error('gone')) })).rejects.toThrow(
      'gone',
    );
    expect(await cursor.at(60 * S, read)).toBe(3);
    expect(await cursor.upTo(1e12, run.summary.cells[0], (_, t) => t)).toBe(400 * S);
  });

  test.each([
    ['of another version', "version = '0.0.1'"],
    ['that are damaged', "state = '\\x00'"],
  ])('snapshots %s are no error', async (_, change) => {
    const old = await freshRun();
    await sql(`UPDATE snapshots SET ${change} WHERE run = $1`, old.summary.id);
    expect(await counts(old, 399 * S)).toEqual([4, 4]);
    expect(
      await sql("SELECT FROM snapshots WHERE run = $1 AND version <> '0.0.1'", old.summary.id),
    ).not.toEqual([]);
    expect(await counts(old, 60 * S)).toEqual([3, 3]);
  });

  test('a run that was cut off is good up to its end, and says so beyond', async () => {
    const { id } = (await freshRun()).summary;
    await sql("UPDATE cells SET closed = false, written_at = now() - interval '1 h' WHERE run = $1", id);
    await sql("UPDATE cells SET committed_us = 100000001 WHERE run = $1 AND cell = 'cl'", id);
    await sql("UPDATE runs SET version = '0.0.1' WHERE id = $1", id);
    const cut = await openRun(postgres.store, id);
    expect(await counts(cut)).toEqual([4, 4]);
    await expect(counts(cut, 200 * S)).rejects.toThrow(/cell cl .* was cut off at .*\(100s\)/);
    expect(await replayed(cut)).toEqual([]);
    expect(versionNote(cut)).toMatch(/by plctwin 0.0.1, and is executed again by unbuilt/);
  });

  test.each([
    ['UPDATE events SET data = \'{"name": "count", "value": 9}\' WHERE run = $1 AND seq = 4', 4],
    ["UPDATE events SET hash = '\\x00' WHERE run = $1 AND seq = 1", 1],
    ['DELETE FROM events WHERE run = $1 AND seq = 3', 3],
    ['DELETE FROM events WHERE run = $1 AND seq = 14', 14],
    ['UPDATE events SET t = t - 15e6 WHERE run = $1 AND seq = 6', 6],
    ['UPDATE events SET data = \'{"set": {"I 32.0": 0}}\' WHERE run = $1 AND seq = 6', 6],
    ["UPDATE events SET device = 'nobody' WHERE run = $1 AND seq = 6", 6],
  ])('replay finds "%s"', async (change, seq) => {
    const altered = await freshRun();
    await sql(`${change} AND cell = 's5'`, altered.summary.id);
    expect(await replayed(altered)).toMatchObject([{ cell: 's5', seq, altered: true }]);
  });

  describe('forks', () => {
    test('steps are added, and inputs left out', async () => {
      const scenario = scenarioOf(run.plant, [['450s', 'cl', { set: { 'I0.0': 1 } }]]);
      const child = await forked(run, { atUs: 40 * S, scenario, without: ['s5'] });
      expect(await counts(child)).toEqual([2, 5]);
      expect(await diffRuns(run, child)).toMatchObject({
        ends: [400 * S, 450 * S],
        partings: [
          { cell: 's5', t: 50 * S, a: { type: 'input' }, b: null },
          { cell: 'cl', t: 450 * S, a: null, b: { type: 'input' } },
        ],
        tags: [
          { device: 's5', name: 'count', a: 4, b: 2 },
          { device: 'cl', name: 'count', a: 4, b: 5 },
        ],
      });
      const { seq } = (await diffRuns(run, child)).partings[0];
      expect(await counts(await forked(run, { atUs: 0, without: [`s5:${seq}`] }))).toEqual([3, 4]);
    });

    test('a corrected program goes on from the old state, and the fork needs no parent', async () => {
      const parent = await freshRun();
      const child = await forked(parent, { atUs: 40 * S, plant: counters(10, 3) });
      const grandchild = await forked(child, { atUs: 70 * S, plant: counters(100, 3) });
      expect((await diffRuns(parent, child)).partings.map(({ t }) => t)).toEqual([50 * S, 50 * S]);
      await postgres.store.runs.drop(parent.summary, 'test', null);
      expect([await counts(child, 45 * S), await counts(child), await counts(grandchild)]).toEqual([
        [2, 2],
        [22, 22],
        [112, 112],
      ]);
      expect([
        await valueAt(child, 40 * S - 1, 's5:DB9.DW0'),
        await valueAt(child, 40 * S, 's5:DB9.DW0'),
      ]).toEqual([7, 3]);
      expect([...(await replayed(child)), ...(await replayed(grandchild))]).toEqual([]);
      expect((await why(child, 's5:count', 45 * S)).causes[0]).toMatchObject({ t: 30 * S, value: 2 });
      expect((await why(child, 's5:DB9.DW0', 45 * S)).causes[0].text).toContain(
        'loading of the corrected program',
      );
    });

    const rewired = plantOf({
      'plant.yaml': 'plant: p\ndevices: { s5: { type: s5-95u, program: a.awl } }',
      'a.awl': 'OB 1\n:BE',
    });

    test('from the start, any plant will do that can take the inputs', async () => {
      await expect(fork(run, { atUs: 0, plant: rewired })).rejects.toThrow(
        /input cl:\d+ does not fit the new plant/,
      );
      const child = await forked(run, { atUs: 0, plant: rewired, without: ['cl'] });
      expect(await valueAt(child, 70 * S, 's5:I 32.0')).toBe(1);
    });

    test.each([
      [() => ({ atUs: 401 * S }), /is outside/],
      [() => ({ atUs: 80 * S, without: ['s5'] }), /"s5" names no recorded input from 80s on/],
      [() => ({ atUs: 80 * S, untilUs: S }), /before it begins/],
      [
        () => ({ atUs: 80 * S, scenario: scenarioOf(run.plant, pulses) }),
        /scenario.yaml:1: .* before the fork at 80s/,
      ],
      [() => ({ atUs: 80 * S, plant: rewired }), /so fork at 0s/],
    ])('a wrong fork stores nothing (%#)', async (whatIf, cause) => {
      const before = await sql('SELECT id FROM runs');
      await expect(fork(run, whatIf())).rejects.toThrow(cause);
      expect(await sql('SELECT id FROM runs')).toEqual(before);
    });
  });
});
