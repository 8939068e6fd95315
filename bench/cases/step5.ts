import { readFileSync } from 'node:fs';
import { type Input, MS, nextRandom, SECOND } from '@plctwin/kernel';
import type { S5Cpu } from '@plctwin/step5';
import { type Figure, plantFrom, timeRun } from '../benchmark';

/** STEP5_PROJECT names a project file or listing of your own, whose rate is then reported too. */

const GROUPS = 100;
const SCANS = 1_000_000;
const PROJECT_SCANS = 500_000;

/** Ten statements of bit logic and word arithmetic. The words count, so that no scan is like the one before. */
function group(index: number): { listing: string; javascript: string } {
  const [sum, addend] = [64 + 2 * (index % 50), 64 + 2 * ((index + 7) % 50)];
  const [x, y, z, result] = [sum + 1, addend + 1, (index + 3) % 64, index % 64];
  const bit = index % 8;
  return {
    listing: [
      `A F ${x}.${bit}`,
      `AN F ${y}.${7 - bit}`,
      `O F ${z}.${bit}`,
      `= F ${result}.${bit}`,
      `L FW ${sum}`,
      `L FW ${addend}`,
      '+F',
      `L KF +${index + 1}`,
      '-F',
      `T FW ${sum}`,
    ].join('\n'),
    javascript: `
      f[${result}] = f[${result}] & ${~(1 << bit)} | ((f[${x}] >> ${bit} & ~f[${y}] >> ${7 - bit} | f[${z}] >> ${bit}) & 1) << ${bit};
      w = (f[${sum}] << 8 | f[${sum + 1}]) + (f[${addend}] << 8 | f[${addend + 1}]) - ${index + 1};
      f[${sum}] = w >> 8; f[${sum + 1}] = w;`,
  };
}

function runCpu(
  program: string | Uint8Array,
  scans: number,
  options: string,
  inputs: Input[] = [],
): { cpu: S5Cpu; wallS: number } {
  const plant = plantFrom({
    'plant.yaml': `plant: bench\ndevices:\n  plc: { type: s5-95u, program: main${options} }`,
    main: program,
  });
  const { wallS, simulation } = timeRun(plant, (scans - 1) * 10 * MS, inputs);
  const cpu = simulation.model('plc') as S5Cpu;
  if (cpu.state.mode?.mode !== 'RUN') throw new Error(`The CPU stopped: ${JSON.stringify(cpu.state.mode)}`);
  return { cpu, wallS };
}

function* synthetic(): Generator<Figure> {
  const groups = Array.from({ length: GROUPS }, (_, index) => group(index));
  const statements = 10 * GROUPS * SCANS;
  const { cpu, wallS } = runCpu(`OB 1\n${groups.map(({ listing }) => listing).join('\n')}\nBE`, SCANS, '');
  if (cpu.processor.statements !== statements + SCANS) throw new Error('The CPU did not run every scan');
  yield {
    what: 'a 1,000-statement OB 1 through run',
    value: statements / wallS / 1e6,
    unit: 'million statements/s',
    atLeast: 300,
  };

  const flags = new Uint8Array(256);
  const startedMs = performance.now();
  const scan = new Function('f', `let w; ${groups.map(({ javascript }) => javascript).join('')}`) as (
    f: Uint8Array,
  ) => void;
  for (let count = 0; count < SCANS; count++) scan(flags);
  const plainS = (performance.now() - startedMs) / 1000;
  if (flags.some((byte, index) => byte !== cpu.read(`FY ${index}`, 0).value))
    throw new Error('The two disagree on the flags');
  yield {
    what: 'the same work straight in JavaScript',
    value: statements / plainS / 1e6,
    unit: 'million statements/s',
  };
}

/** Five input words change at random once a second. */
function* project(path: string): Generator<Figure> {
  const random = { seed: 521 };
  const inputs = Array.from({ length: (PROJECT_SCANS * 10 * MS) / SECOND }, (_, second) => {
    const words = [0, 2, 4, 8, 72].map((address) => [
      `IW ${address}`,
      Math.floor(nextRandom(random) * 0x10000),
    ]);
    return { t: second * SECOND, device: 'plc', data: { by: 'bench', set: Object.fromEntries(words) } };
  });
  const awake = runCpu(readFileSync(path), PROJECT_SCANS, ', sleep: false', inputs);
  const { statements } = awake.cpu.processor;
  const perScan = Math.round(statements / PROJECT_SCANS);
  yield {
    what: `your project, never asleep (${perScan} statements a scan)`,
    value: statements / awake.wallS / 1e6,
    unit: 'million statements/s',
  };
  const { wallS } = runCpu(readFileSync(path), PROJECT_SCANS, '', inputs);
  yield {
    what: 'your project, as it runs by default',
    value: (PROJECT_SCANS * 10 * MS) / SECOND / wallS,
    unit: 'times real time',
  };
}

export default function* step5(): Generator<Figure> {
  yield* synthetic();
  if (process.env.STEP5_PROJECT) yield* project(process.env.STEP5_PROJECT);
}
