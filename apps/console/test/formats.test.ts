import { parseDuration } from '@plctwin/device-kit';
import fc from 'fast-check';
import { clockTime, parseTimeParam, span, timeParam } from '../src/time';
import { litSegments } from '../src/ui/segments';

test('the gateway and the console both read an address back to the microsecond', () => {
  fc.assert(
    fc.property(fc.oneof(fc.nat(20), fc.integer({ min: 0, max: 365 * 86_400e6 })), (us) => {
      expect([parseTimeParam(timeParam(us)), parseDuration(timeParam(us)!)]).toEqual([us, us]);
    }),
  );
});

test('wall clocks', () => {
  const startMs = Date.UTC(2026, 0, 5, 23, 59, 59);
  expect([0, 3, 6].map((decimals) => clockTime(startMs, 1_002_030, decimals))).toEqual([
    '00:00:00',
    '00:00:00.002',
    '00:00:00.002030',
  ]);
});

test.each([
  [573, '573 µs'],
  [10_417, '10.42 ms'],
  [-4_200_000, '−4.2 s'],
  [125e6, '2 min 05 s'],
  [7500e6, '2 h 05 min'],
])('%d us reads %s', (us, text) => expect(span(us)).toBe(text));

test.each([
  ['', ''],
  ['P', 'abefg'],
  ['0.', 'abcdef.'],
  ['.H', 'bcefg.'],
  ['¯_|0', 'adf'],
  ['K9', undefined],
])('a display that shows "%s" lights "%s"', (text, segments) => expect(litSegments(text)).toBe(segments));
