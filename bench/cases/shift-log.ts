import { readFileSync } from 'node:fs';
import { SECOND } from '@plctwin/kernel';
import { type Benchmark, plantFrom, timeRun } from '../benchmark';

const HOURS = 2;
/** The filler packs a crate every 3 s while it runs, which is most of the time. */
const LINES_PER_HOUR = 1000;

const shiftLog: Benchmark = function* () {
  const files = ['plant.yaml', 'filler.awl', 'texts.awl'].map(
    (name) => [name, readFileSync(`examples/shift-log/${name}`)] as const,
  );
  const { timesRealTime, counts } = timeRun(plantFrom(Object.fromEntries(files)), HOURS * 3600 * SECOND);
  const lines = counts.get('printer.line') ?? 0;
  if (lines < HOURS * LINES_PER_HOUR) throw new Error(`The example printed only ${lines} lines`);
  yield { what: '`run` of the shift log', value: timesRealTime, unit: 'times real time', atLeast: 1000 };
};

export default shiftLog;
