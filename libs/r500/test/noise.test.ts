import fc from 'fast-check';
import { counting, DM, OK, twoStations, ZS400 } from './rig';
import { FETCH, rk512Job, SEND } from './rk512-partner';

const WORDS = 200;
const JOBS = {
  buep64: (type: number, ownDm: number, words = WORDS) => rk512Job(type, { ownDm, words }),
  buep19e: (type: number, ownDm: number, words = WORDS) => [
    type,
    DM * 0x101,
    ownDm,
    ZS400,
    0,
    11,
    ZS400,
    0,
    words,
    0xffff,
  ],
};

describe.each(['buep64', 'buep19e'])('%s with jobs from both ends on a bad cable', (protocol) => {
  test.each(['noise', 'drop'])(
    '%s: every job ends, a good result means good data, and it recovers',
    (fault) => {
      const { twin, a, b } = twoStations(`protocol: ${protocol}`, `protocol: ${protocol}, priority: low`);
      const results: string[] = [];
      const round = (first: number) => {
        const data = counting(2 * WORDS, first);
        for (const plc of [a, b]) plc.write('DM10.D', 0, data);
        const jobs = [a, b].map((plc) => plc.post(JOBS[protocol](SEND, 10)));
        [a, b].forEach((plc, i) => {
          const sent = plc.await(jobs[i], 300);
          const fetched = sent === OK ? plc.run(JOBS[protocol](FETCH, 16)) : sent;
          if (sent === OK) expect([b, a][i].read('DM11.D', 0, data.length)).toEqual(data);
          if (fetched === OK) expect(plc.read('DM16.D', 0, data.length)).toEqual(data);
          results.push(fetched!);
        });
      };
      twin.now('cable', { fault, rate: 0.003 });
      for (let first = 0; first < 6; first++) round(first);
      expect(results).not.toContain(undefined);
      expect(results).toContain(OK);
      expect(twin.events('serial.damage').length).toBeGreaterThan(5);
      twin.now('cable', { fault: 'clear' }).runFor('30s');
      round(99);
      expect(results.slice(-2)).toEqual([OK, OK]);
      twin.expectReplayable(10);
    },
  );
});

test.each(['buep64', 'buep19e'])(
  '%s on a good cable: jobs from both ends succeed however they overlap',
  (protocol) => {
    const { twin, a, b } = twoStations(`protocol: ${protocol}`, `protocol: ${protocol}, priority: low`);
    const job = fc.record({
      isA: fc.boolean(),
      type: fc.constantFrom(SEND, FETCH),
      words: fc.constantFrom(1, 70),
    });
    fc.assert(
      fc.property(
        fc.array(fc.tuple(job, fc.integer({ min: 0, max: 40 })), { minLength: 2, maxLength: 6 }),
        (jobs) => {
          const posted = jobs.map(([{ isA, type, words }, pauseMs]) => {
            const plc = isA ? a : b;
            twin.runFor(pauseMs * 1000);
            return { plc, number: plc.post(JOBS[protocol](type, 10, words)) };
          });
          for (const { plc, number } of posted) expect(plc.await(number)).toBe(OK);
        },
      ),
      { numRuns: 25 },
    );
  },
);
