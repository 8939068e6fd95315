import { existsSync, readFileSync } from 'node:fs';
import type { Figure } from '../benchmark';
import type { Files } from '../live-twin';
import { climb, tryRealTime } from '../trial';

/** Siemens's own program: it polls its CP without a pause, and sends 256 bytes every 3 s. */
const PROGRAM = '../shared/programs/ascii.awl';
const EVENTS_PER_CELL_S = 100;

function chattyCells(count: number): Files {
  const cells = Array.from({ length: count }, (_, n) => n);
  const station = (name: string): string =>
    `  ${name}: { type: s5-95u, program: ascii.awl }\n  ${name}-cp: { type: cp521si, plc: ${name}, slot: 5 }\n`;
  const devices = cells.map((n) => station(`a${n}`) + station(`b${n}`));
  const links = cells.map((n) => `  cable${n}: { type: serial, ends: [a${n}-cp, b${n}-cp] }\n`);
  return {
    'plant.yaml': `plant: chatty\ndevices:\n${devices.join('')}links:\n${links.join('')}`,
    'ascii.awl': readFileSync(PROGRAM),
  };
}

export default async function* chatty(): AsyncIterable<Figure> {
  if (!existsSync(PROGRAM)) return console.log(`  skipped: needs ${PROGRAM}`);
  yield* climb('chatty', [25, 50, 75, 100, 125, 150], 25, (count) =>
    tryRealTime(chattyCells(count), count * EVENTS_PER_CELL_S),
  );
}
