import { JOB_OK } from '@plctwin/bosch-cl';
import { jobPlc, startJob } from '@test/bosch-jobs';
import { TestTwin } from '@test/twin';
import fc from 'fast-check';
import { isDeepStrictEqual } from 'node:util';
import { CARD } from './card';
import { plcWith, scan } from './plc';

function traced(twin: TestTwin) {
  const steps: any[] = [];
  twin.simulation.model('plc').program!.trace((step) => steps.push(step));
  return steps;
}

const inWords = ({ origin, reads, writes }) =>
  `${origin.text ?? origin.kind}: ${reads.map(({ place, value }) => `${place.name}=${value}`).join(' ')} > ` +
  writes.map(({ place, before, value }) => `${place.name}=${before}..${value}`).join(' ');

test('a trace gives what each statement read and wrote', () => {
  const twin = plcWith({
    OM1: 'A B I0.0 / JPCI end / CM DM1 / CM -ADD,1 / P0 W D4 / end: EP',
    ADD: 'PAR P0 sum WORD / L W -sum,A / DEC W A,1 / T W A,-sum / A B SM31.7 / EM',
  });
  const steps = traced(twin);
  scan(twin, { 'I0.0': 1, 'DM1.D4': 3 });
  expect(steps.slice(1, -1).map(inWords)).toEqual([
    'input:  > DM1.D4=0..3 I0.0=0..1',
    'start-up and first scan:  > ',
    'A B I0.0: I0.0=1 > RLO=0..1',
    'JPCI end: RLO=1 > ',
    'CM DM1:  > active DM=-1..1',
    'CM -ADD,1 / P0 W D4: active DM=1 > ',
    'L W -sum,A: DM1.D4=3 > A=0..3',
    'DEC W A,1: A=3 > flags=1..0 A=3..2',
    'T W A,-sum: A=2 > DM1.D4=3..2',
    'A B SM31.7: flags=0 > RLO=1..0',
    'EM:  > ',
    'EP:  > ',
  ]);
  expect(steps[4].origin).toMatchObject({ block: 'OM1', address: 2, depth: 0, branch: true });
  expect(steps[9]).toMatchObject({
    origin: { block: 'ADD', address: 3, depth: 1 },
    registers: { A: 2, RLO: 1 },
  });
});

test('a program has a listing, places and symbols', () => {
  const twin = plcWith(
    { OM1: 'DEF M4.1,-busy / top: A B -busy ; waiting / EP' },
    { tags: { cases: 'DM1.D4' } },
  );
  const program = twin.simulation.model('plc').program!;
  expect(program.listing()[0].statements[0]).toEqual({
    address: 1,
    label: 'top',
    text: 'A B -busy',
    comment: 'waiting',
  });
  expect(program.locate('busy')).toEqual({ area: 'M', firstBit: 33, bits: 1, name: 'M4.1' });
  expect([
    program.symbol(program.locate('DM1.D4')!),
    program.locate('a')?.register,
    program.locate('DM9.D0'),
  ]).toEqual(['cases', true, undefined]);
});

test("a job's result can be followed from its module to the program", () => {
  const { entry, files } = jobPlc({ lines: [5] });
  const run = (trace) => {
    const plant = `plant: test\ndevices:\n  plc: ${entry}\n  card: { type: card, plc: plc, module: 5 }`;
    const twin = new TestTwin({ 'plant.yaml': plant, ...files }, [CARD]);
    const steps = trace ? traced(twin) : [];
    startJob(twin, 'plc', [0, 7])
      .at('25ms', 'card', { finish: [[7, JOB_OK]] })
      .runUntil('60ms');
    return { lines: steps.map(inWords), events: twin.events() };
  };
  const { lines, events } = run(true);
  expect(lines).toContain('module:  > job 07H on card=512..0');
  expect(lines).toContainEqual(expect.stringMatching(/^CM -R5CON.* job 07H on card=0 > .*DF24524=\d+\.\.0/));
  expect(events).toEqual(run(false).events);
});

test('neither tracing nor sleeping changes an event or the state', () => {
  const bit = fc.constantFrom('I0.0', 'I0.1', 'M0.0', 'M0.1', 'O0.0', 'D0.0');
  const word = fc.constantFrom('M0', 'M2', 'D0', 'I0');
  const contact = fc.oneof(bit, fc.constantFrom('T0', 'T1', 'C0', 'SM31.7', 'SM20.0'));
  const of = (...parts) =>
    fc
      .tuple(...parts.map((part) => (typeof part === 'string' ? fc.constantFrom(...part.split('|')) : part)))
      .map((texts) => texts.join(''));
  const statement = fc.oneof(
    of('A B |AN B |O B |ON B ', contact),
    of('( / A B |O( / AN B ', contact, ' / O B ', contact, ' / )| / )N'),
    of('= B |S B |R B ', bit),
    of('L W K3.0,D / ', 'SP|SPE|SR|SRE|SF', ' D,T0| D,T1'),
    of(
      'RT T0|CU C0|CD C0|RC C0|L W T0,A|L W C0,B|JPC end|JPZ end|CMC -SUB|ROL W A,1|ADC BY B,A|CMZ DM2|L W [C],A|T W A,[C]',
    ),
    of('L W |XO W |CPLA W |SUB W ', word, ',A|,B'),
    of('T W A,|T BY B,', word),
  );
  const action = fc.oneof(
    {
      weight: 5,
      arbitrary: fc.record({
        set: fc.dictionary(
          word.filter((name) => name !== 'D0'),
          fc.nat(3),
          { minKeys: 1 },
        ),
      }),
    },
    fc.record({ switch: fc.constantFrom('stop', 'run', 'run', 'reset', 'power-off', 'power-on') }),
  );
  const tags = { m0: 'M0', m2: 'M2', out: 'O0', data: 'DM1.D0', timer: 'T1', counter: 'C0' };
  let slept = 0;
  fc.assert(
    fc.property(
      fc.array(statement, { maxLength: 14, size: 'max' }),
      fc.array(fc.tuple(fc.nat(80), action), { maxLength: 8 }),
      (statements, steps) => {
        const modules = {
          OM1: ['CM DM1', 'L W &D2,C', ...statements, 'end: EP'].join(' / '),
          SUB: 'AN B M0.1 / = B O0.1 / EM',
        };
        const [plain, awake] = [plcWith(modules, { tags }), plcWith(modules, { tags })];
        traced(awake);
        for (const twin of [plain, awake]) {
          for (const [at, step] of steps) twin.at(at * 5000, 'plc', JSON.parse(JSON.stringify(step)));
          twin.runUntil('500ms');
        }
        const [asleep, restless] = [plain, awake].map((twin) => twin.simulation.model('plc'));
        expect(awake.events()).toEqual(plain.events());
        expect(isDeepStrictEqual(restless.state, asleep.state)).toBe(true);
        if (asleep.dueUs() > restless.dueUs()) slept++;
        plain.expectReplayable(3);
      },
    ),
    { numRuns: 80 },
  );
  expect(slept).toBeGreaterThan(20);
});
