import { formatOutput } from '@plctwin/protocols';
import fc from 'fast-check';

const text = (characters: string) => Array.from(Buffer.from(characters, 'latin1'));
const word = (value: number) => [value & 0xff, (value >> 8) & 0xff];
const float = (value: number) => Array.from(new Uint8Array(Float32Array.of(value).buffer));

function print(control: string, ...variables: number[][]) {
  const output = formatOutput([...text(control.length % 2 ? `${control}\0` : control), ...variables.flat()]);
  return typeof output === 'string' ? { fault: output } : String.fromCharCode(...output);
}

describe('FO control texts (R500 manual, 8.7.3.7)', () => {
  test.each([
    ['%u', word(65535), '65535'],
    ['%5u', word(42), '   42'],
    ['%-5u', word(42), '42   '],
    ['%+5u', word(42), '  +42'],
    ['%d', word(-32767), '-32767'],
    ['%+-6d', word(17), '+17   '],
    ['%+d', word(-5), '-5'],
    ['%2d', word(1234), '1234'],
    ['%x', word(0x2af), '2AF'],
    ['%#x', word(0x2af), '02AF'],
    ['%c', word(0x5841), 'A'],
    ['%4.2f', float(1.23), '1.23'],
    ['%8.3f', float(-466.6), '-466.600'],
    ['%+-8.1f', float(2.5), '+2.5    '],
    ['%6.2f', float(0), '  0.00'],
    ['%5.2f', float(50.44e6), '50.44e6'],
    ['%5.2f', float(50.44e-6), '50.44e-6'],
    ['%3.1f', float(2.1e-5), '2.1e-5'],
    ['%5.2f', float(99.999), '10.00e1'],
    ['%f', float(1.5), '1.500000'],
    ['%5.1f', float(NaN), '  NAN'],
  ])('%s of %j', (format, variable, expected) => {
    expect(print(`[${format}],`, variable)).toBe(`[${expected}]`);
  });

  test('variables begin at the word after the comma, wherever that stands', () => {
    expect(print('%d %c,', word(7), word(0x21))).toBe('7 !');
    expect(print('%d  %c,', word(7), word(0x21))).toBe('7  !');
    expect(print('%3.1f/%d,', float(0.5), word(0x2c2c))).toBe('0.5/11308');
  });

  test('escapes, the padding NUL and an estimate that is too long', () => {
    expect(print('5\\%\\, a\\\\,', word(1), word(2))).toBe('5%, a\\');
    expect(print('ab%\0' + '3d\\\0,,', word(9))).toBe('ab  9,');
  });

  test.each([
    ['%q,', 'format'],
    ['50%,', 'format'],
    ['%3.1d,', 'format'],
    ['%#d,', 'format'],
    ['%100d,', 'format'],
    ['no comma', 'separator'],
    ['escaped\\,', 'separator'],
    [',', 'separator'],
    ['%d%d,', 'too-many-variables'],
    ['%4.1f,', 'too-many-variables'],
  ])('%s is refused', (control, fault) => {
    expect(print(control, word(1))).toEqual({ fault });
  });

  test('any float reads back to the precision that its format shows', () => {
    const floats = fc.float({ noNaN: true, noDefaultInfinity: true });
    fc.assert(
      fc.property(floats, fc.integer({ min: 1, max: 99 }), fc.nat(20), (value, width, decimals) => {
        const printed = print(`%${width}.${decimals}f,`, float(value)) as string;
        const lastDigit = 10 ** (Number(printed.split('e')[1] ?? 0) - decimals);
        expect(Math.abs(Number(printed) - value)).toBeLessThanOrEqual(lastDigit + Math.abs(value) * 1e-15);
      }),
      { numRuns: 1000 },
    );
  });

  test('any memory gives bytes or a fault', () => {
    const memory = fc.array(fc.constantFrom(...text('%%,\\.+-#09udxcf\0\xff')), { maxLength: 40 });
    fc.assert(
      fc.property(memory, (bytes) => {
        const output = formatOutput(bytes);
        return typeof output === 'string' || output.length > 0;
      }),
      { numRuns: 2000 },
    );
  });
});
