import { variableFormat } from '../src/printer/variables';

const print = (name, word, nextWord = 0) => variableFormat(name)?.print(word & 0xffff, nextWord);

/** The two words of an S5 floating-point number. */
function kg(value): [number, number] {
  const exponent = value === 0 ? -128 : Math.floor(Math.log2(Math.abs(value))) + 1;
  const mantissa = Math.round((value / 2 ** exponent) * 2 ** 23);
  return [((exponent & 0xff) << 8) | ((mantissa >> 16) & 0xff), mantissa & 0xffff];
}

test.each([
  ['KM', 0xa005, '1010000000000101'],
  ['KH', 0xbeef, 'BEEF'],
  ['KH', 0x0020, '  20'],
  ['KS', 0x4f4b, 'OK'],
  ['KS', 0x0c41, ' A'],
  ['KC', 0x0999, '999'],
  ['KC', 0x0007, '  7'],
  ['KB', 0x12ff, '255'],
  ['KY', 0xff07, '255,  7'],
  ['KF', -32768, '-32768'],
])('table 5-12: %s prints %d as "%s"', (name, word, text) => expect(print(name, word)).toBe(text));

test.each([
  ['3.0', '0.03'],
  ['24.0', '0.24'],
  ['207.0', '2.07'],
  ['8.1', ' 0.8'],
  ['46.1', ' 4.6'],
  ['840.1', '84.0'],
  ['1.2', ' 001'],
  ['93.2', ' 093'],
  ['516.2', ' 516'],
  ['4.3', '0040'],
  ['69.3', '0690'],
  ['423.3', '4230'],
])('table 5-13: KT %s prints as "%s"', (time, text) => {
  const [value, base] = time.split('.');
  expect(print('KT', (Number(base) << 12) | parseInt(value, 16))).toBe(text);
});

test.each([
  [12345, ' 12345'],
  [357, '   357'],
  [-12345, '-12345'],
  [-357, '  -357'],
])('table 5-14: KF %d prints as "%s"', (value, text) => expect(print('KF', value)).toBe(text));

// Four cells differ from the manual, which misprints them: -1 as question marks under KF3.0 and KF2,0, although it
// fits as -45 does; 12345 under KF7.2 with a comma; and 345 under KF9.5 as 0.0345.
test.each([
  ['KF6,2', '-0,01 0,08 123,45 ?????? 0,45 -0,45 3,45 -3,45'],
  ['KF7.2', '-0.01 0.08 123.45 -123.45 0.45 -0.45 3.45 -3.45'],
  ['KF9,2', '-0,01 0,08 123,45 -123,45 0,45 -0,45 3,45 -3,45'],
  ['KF3.0', '-1 8 ??? ??? 45 -45 345 ???'],
  ['KF2,0', '-1 8 ?? ?? 45 ?? ?? ??'],
  ['KF9.5', '-0.00001 0.00008 0.12345 -0.12345 0.00045 -0.00045 0.00345 -0.00345'],
  ['KF7,5', '??????? 0,00008 0,12345 ??????? 0,00045 ??????? 0,00345 ???????'],
])('table 5-16: %s', (name, row) => {
  expect([-1, 8, 12345, -12345, 45, -45, 345, -345].map((value) => print(name, value))).toEqual(
    row.split(' ').map((text) => text.padStart(Number(name[2]))),
  );
});

test.each([
  ['KG9.0', '       31'],
  ['KG9.4', '  31.4159'],
  ['KG9.6', '31.415930'],
  ['KG6.3', '31.416'],
  ['KG5.4', undefined],
  ['KG4.1', '31.4'],
  // By the prose this would be question marks; the table counts.
  ['KG3.1', ' 31'],
  ['KG1.0', '?'],
])('table 5-18: %s prints 3.141593E+01 as "%s"', (name, text) =>
  expect(print(name, ...kg(31.41593))).toBe(text),
);

test.each([
  ['KG', 31.41593, ' 3,141593E+01'],
  ['KG,', -0.25, '-2,500000E-01'],
  ['KG.', 1.5e38, ' 1.500000E+38'],
  ['KG.', 0, ' 0.000000E+00'],
  ['KG6,2', -1.005, ' -1,01'],
  ['KG5.1', -0.01, '  0.0'],
  ['KG9.6', 1e30, '?????????'],
])('%s prints %d as "%s"', (name, value, text) => expect(print(name, ...kg(value))).toBe(text));

test('a floating-point number is in the S5 format: 1.0 is 0140 0000, and -1.0 is 0080 0000', () => {
  expect([print('KG4.1', 0x0140), print('KG4.1', 0x0080)]).toEqual([' 1.0', '-1.0']);
});

test.each(['KF0,0', 'KF2,1', 'KF6,5', 'KF9,6', 'KF10,2', 'KG8,7', 'KF6', 'KX'])(
  'tables 5-15 and 5-17: %s is no format',
  (name) => expect(variableFormat(name)).toBeUndefined(),
);
