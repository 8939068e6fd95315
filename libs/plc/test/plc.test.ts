import {
  assignments,
  ChangeDetector,
  cpuActions,
  js,
  ProgramCache,
  reportTags,
  scanAtOrAfter,
} from '@plctwin/plc';

const parse = (text) =>
  ({ bit: { bits: 1 }, byte: { bits: 8 }, word: { bits: 16 } })[text] ?? 'no such operand';
const faults = (action) =>
  cpuActions(parse)
    .safeParse(action)
    .error?.issues.map(({ message }) => message) ?? [];

test('a value must fit its operand', () => {
  expect(faults({ set: { bit: true, byte: -128, word: 65535 } })).toEqual([]);
  expect(faults({ set: { bit: 2, byte: 256, word: 'x' }, expect: { nibble: 1 } })).toEqual([
    'a bit is 0 or 1, not 2',
    '256 does not fit 8 bits (-128 to 255)',
    '"x" is not a whole number',
    'no such operand',
  ]);
});

test.each(['1234H', '16#FF', 'FF'])('%s gets a hint on how to write hex', (word) => {
  expect(faults({ set: { word } })).toEqual([`"${word}" is not a whole number; write hex as 0x12AB`]);
});

test('one set writes its wider operands first, unsigned', () => {
  expect(assignments({ bit: true, byte: 3, word: -2 }, parse).map(({ value }) => value)).toEqual([
    65534, 3, 1,
  ]);
});

test('a tag is reported at first and then on change', () => {
  const emitted: any[] = [];
  const reported = [null];
  const context: any = { emit: (_kind, data) => emitted.push(data.value) };
  for (const value of [0, 0, null, 7, 7])
    reportTags([{ name: 'a', operand: 0 }], reported, () => value, context);
  expect(emitted).toEqual([0, 7]);
});

test('a CPU wakes on its grid', () => {
  expect([0, 5, 6, 15, 16].map((atUs) => scanAtOrAfter(atUs, 5, 10))).toEqual([5, 5, 15, 15, 25]);
});

test('memory that is put back has not changed', () => {
  const detector = new ChangeDetector();
  const memory = Uint8Array.of(1, 2, 3);
  detector.remember(memory);
  memory[2] = 4;
  expect(detector.differs(memory)).toBe(true);
  memory[2] = 3;
  expect(detector.differs(memory)).toBe(false);
});

test('text cannot become code', () => {
  expect(js`return a + ${2};`.evaluate({ a: 1 })).toBe(3);
  expect(js`return ${'globalThis' as any};`.evaluate({})).toBeNaN();
});

test('the cache drops the program that was used longest ago', () => {
  const cache = new ProgramCache(2);
  const compiled: string[] = [];
  for (const key of 'abacab') cache.get(key, () => compiled.push(key));
  expect(compiled.join('')).toBe('abcb');
});
