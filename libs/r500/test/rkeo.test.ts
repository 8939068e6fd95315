import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { withProbe } from './rig';

/**
 * The peer sent these runs of words and fetched each back: DM, first word, count. It found the same words in all but
 * the two that the R500 must refuse.
 */
const JOBS = [
  [10, 0, 3],
  [16, 16, 16],
  [16, 0, 65],
  [20, 0, 256],
  [99, 0, 1],
  [10, 250, 10],
  [10, 4, 1],
];
const wordOf = (job: number, at: number) => (0x1003 + 0x0101 * at + job) & 0xffff;

test("an independent requester's bytes get the answers that it accepted, and its words arrive", () => {
  const { twin, line } = withProbe('protocol: buep64, priority: low');
  const turns = readFileSync(join(__dirname, 'rkeo.txt'), 'utf8').match(/(?<=^(peer|r500) ).*/gm)!;
  for (let turn = 0; turn < turns.length; turn += 2)
    expect(line.say(turns[turn])).toBe(turns[turn + 1] ?? '');

  for (const job of [0, 2, 3, 6]) {
    const [dataModule, first, count] = JOBS[job];
    const places = Array.from({ length: count }, (_, at) => at);
    const stored = places.map((at) => twin.read('a', `DM${dataModule}.D${2 * (first + at)}`));
    expect(stored).toEqual(places.map((at) => wordOf(job, at)));
  }
  expect(twin.read('a', 'DM10.D500')).toBe(0);
  expect(twin.data('frame').flatMap(({ code }) => (code ? [code] : []))).toEqual([0x14, 0x14, 0x14, 0x14]);
  expect(twin.data('procedure.notice')).toEqual([]);
});
