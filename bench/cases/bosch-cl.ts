import { MS, SECOND } from '@plctwin/kernel';
import { type Benchmark, type Figure, plantFrom, timeRun } from '../benchmark';

const STATIONS = 20;
const SCAN_US = 10 * MS;
const SCANS = (1200 * SECOND) / SCAN_US;

/** One station of a machine: an interlock, a timer, a counter, some arithmetic, and a sum over a table. */
const STATION = `
PAR P0 ready BOOL VAR_INPUT
PAR P1 step WORD VAR_INPUT
PAR P2 total WORD VAR_IN_OUT
      A    B  -ready
      AN   B  I0.1
      O(
      A    B  M1.0
      O    B  M1.1
      )
      =    B  O0.0
      A    B  O0.0
      S    B  M1.2
      L    W  T#50ms,A
      AN   B  T3
      SR   A,T3
      A    B  T3
      CU   C3
      L    W  -total,A
      ADD  W  -step,A
      T    W  A,-total
      XO   W  D0,A
      SLL  W  A,1
      T    W  A,D2
      CPLA W  1000,A
      A    B  SM31.7
      =    B  M1.3
      L    W  16#0810,B
      L    W  4,C
      L    W  0,D
sum:  ADD  W  [B],D
      INC  W  B,2
      DEC  W  C,1
      JPN  sum
      T    W  D,D4
      EM`;
/** 28 outside the loop, and four rounds of four inside it. */
const STATEMENTS_PER_STATION = 28 + 4 * 4;

const CYCLE = [
  'CM DM1',
  ...Array.from(
    { length: STATIONS },
    (_, at) => `CM -STATION,3\nP0 B SM31.1\nP1 W ${at + 1}\nP2 W DF${2 * at}`,
  ),
  'EP',
].join('\n');
const STATEMENTS_PER_SCAN = 2 + STATIONS * (1 + STATEMENTS_PER_STATION);

function inShortModules(): Figure {
  const plant = plantFrom({
    'plant.yaml': `plant: bench
devices:
  plc: { type: cl400, program: { OM1: cycle.il, STATION: station.il }, dataModules: { 1: 512 }, scan: ${SCAN_US}us }`,
    'cycle.il': CYCLE,
    'station.il': STATION,
  });
  const untilUs = (SCANS - 1) * SCAN_US;
  const { wallS, simulation } = timeRun(plant, untilUs);
  for (let at = 0; at < STATIONS; at++) {
    const total = simulation.model('plc').read?.(`DF${2 * at}`, untilUs).value;
    if (total !== (SCANS * (at + 1)) % 0x10000) throw new Error(`Station ${at} did not run in every scan`);
  }
  return {
    what: `Bosch CPU, scans of ${STATEMENTS_PER_SCAN} mixed statements`,
    value: (SCANS * STATEMENTS_PER_SCAN) / wallS / 1e6,
    unit: 'million statements/s',
    atLeast: 100,
  };
}

/** Networks of eight statements, each on its own operands, without a call or a loop. */
function inOneLongModule(): Figure {
  const [networks, scans] = [1000, 60_000];
  const network = (at: number): string[] => [
    `A B I${at % 64}.${at % 8}`,
    `ON B M${at % 100}.${at % 7}`,
    `= B O${at % 64}.${at % 5}`,
    `L W DF${2 * at},A`,
    'INC W A,1',
    `T W A,DF${2 * at}`,
    `CPLA W ${at},A`,
    `JPZ next${at}\nnext${at}:`,
  ];
  const statements = [...Array.from({ length: networks }, (_, at) => network(at)).flat(), 'EP'];
  const plant = plantFrom({
    'plant.yaml': `plant: bench\ndevices:\n  plc: { type: cl400, program: { OM1: long.il }, scan: ${SCAN_US}us }`,
    'long.il': statements.join('\n'),
  });
  const untilUs = (scans - 1) * SCAN_US;
  const { wallS, simulation } = timeRun(plant, untilUs);
  if (simulation.model('plc').read?.(`DF${2 * (networks - 1)}`, untilUs).value !== scans)
    throw new Error('The last network did not run in every scan');
  return {
    what: `Bosch CPU, one module of ${statements.length} statements`,
    value: (scans * statements.length) / wallS / 1e6,
    unit: 'million statements/s',
    atLeast: 100,
  };
}

const benchmark: Benchmark = function* () {
  yield inShortModules();
  yield inOneLongModule();
};

export default benchmark;
