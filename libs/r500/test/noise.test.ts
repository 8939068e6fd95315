import { counting, DM, OK, twoStations, ZS400 } from './rig';
import { FETCH, rk512Job, SEND } from './rk512-partner';

const WORDS = 200;
const JOBS = {
  buep64: (type: number, ownDm: number) => rk512Job(type, { ownDm, words: WORDS }),
  buep19e: (type: number, ownDm: number) => [type, DM * 0x101, ownDm, ZS400, 0, 11, ZS400, 0, WORDS, 0xffff],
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
