import fc from 'fast-check';
import { parseTime, wallClock } from '@plctwin/analysis';

const HOUR = 3600e6;
/** From 22:00 on the wall clocks, which are an hour ahead of UTC. */
const runOf = (hours) => ({
  plant: { startMs: Date.parse('2026-01-05T21:00:00Z'), utcOffsetMs: 3600e3 },
  summary: { endUs: hours * HOUR },
});

test.each([
  ['90s', 90e6],
  ['1h30min', 1.5 * HOUR],
  [' END ', 8 * HOUR],
  ['22:00', 0],
  ['03:12', 5.2 * HOUR],
  ['3:12:01,5', 5.2 * HOUR + 1.5e6],
  ['02:12Z', 5.2 * HOUR],
  ['2026-01-06 03:12', 5.2 * HOUR],
  ['2026-01-06T02:12:00.000001Z', 5.2 * HOUR + 1],
  ['2026-01-05T21:12-05:00', 5.2 * HOUR],
  // Outside the run, a clock time is the nearer of the two.
  ['21:00', -HOUR],
  ['07:00', 9 * HOUR],
])('%s is %d us', (text, t) => expect(parseTime(text, runOf(8))).toBe(t));

test('in a run of several days, a clock time is the last one', () => {
  expect(parseTime('03:12', runOf(60))).toBe(53.2 * HOUR);
});

test.each(['', '12', '24:00', '03:60', '2026-02-30 03:12', '2026-13-01 03:12', '-5s', 'noon'])(
  '"%s" is refused',
  (text) => {
    expect(() => parseTime(text, runOf(8))).toThrow('is not a time');
  },
);

test('what is printed reads back', () => {
  fc.assert(
    fc.property(fc.integer({ min: 0, max: 1e13 }), (t) => parseTime(wallClock(runOf(8), t), runOf(8)) === t),
  );
});
