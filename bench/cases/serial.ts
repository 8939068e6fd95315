import { type Input, SECOND } from '@plctwin/kernel';
import { burstUs, serialFormat } from '@plctwin/protocols';
import { type Benchmark, plantFrom, timeRun } from '../benchmark';

const FORMAT = '9600-8E1';
const BURST = 64;
const BURSTS = 8192;

const PLANT = `plant: bench
devices:
  a: { type: probe, serial: ${FORMAT} }
  b: { type: probe, serial: ${FORMAT} }
links:
  cable: { type: serial, ends: [a, b] }`;

/** Two probes keep a cable full in both directions, for ten minutes. */
const benchmark: Benchmark = function* () {
  const stepUs = burstUs(serialFormat(FORMAT), BURST);
  const sends = Array.from({ length: BURSTS }, (_, at) => at * stepUs).flatMap((t) =>
    ['a', 'b'].map((device): Input => ({
      t,
      device,
      data: { by: 'bench', send: { text: 'U'.repeat(BURST) } },
    })),
  );
  const noise: Input = { t: 0, device: 'cable', data: { by: 'bench', fault: 'noise', rate: 0.01 } };
  for (const [line, inputs] of [
    ['sound', sends],
    ['noisy', [noise, ...sends]],
  ] as const) {
    const run = timeRun(plantFrom({ 'plant.yaml': PLANT }), BURSTS * stepUs + SECOND, inputs);
    const counts = ['a', 'b'].map((probe) => run.simulation.model(probe).read?.('characters', 0).value);
    if (
      counts.some((count) => count !== BURST * BURSTS) ||
      run.counts.has('serial.damage') !== (line === 'noisy')
    ) {
      throw new Error(`The ${line} line did not do its work: ${counts.join(' and ')} characters arrived`);
    }
    yield {
      what: `a ${line} 9,600-baud cable, full both ways`,
      value: run.timesRealTime,
      unit: 'times real time',
      atLeast: line === 'sound' ? 200 : undefined,
    };
  }
};

export default benchmark;
