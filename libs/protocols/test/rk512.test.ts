import fc from 'fast-check';
import { fromHex } from '@plctwin/device-kit';
import { decodeRk512, describeRk512, encodeRk512, rk512Bytes, rk512Words } from '@plctwin/protocols';

describe('RK512 telegrams', () => {
  test.each([
    ['00 00 45 44 0A 00 00 01 FF FF', 'RK512 FETCH DM 10, 1 word from word 0'],
    ['00 00 41 44 05 04 01 00 0A 14 12 34', 'RK512 SEND DM 5, 256 words from word 4, coordination 0A14H'],
    ['00 00 4F 4D 00 02 00 02 FF FF', 'RK512 command 4FH area 4DH 0, 2 words from word 2'],
    ['FF 00 41 44 12 34', 'RK512 follow-on SEND, 2 bytes'],
    ['FF 00 45 44', 'RK512 follow-on FETCH'],
    ['00 00 00 00 12 34', 'RK512 reaction, no fault, 2 bytes'],
    ['FF 00 00 14', 'RK512 follow-on reaction, fault 14H'],
  ])('%s is "%s"', (hex, line) => {
    expect(describeRk512(decodeRk512(fromHex(hex))!)).toBe(line);
  });

  test.each(['', '00 00 00', '01 00 00 00', '00 01 00 00', '00 00 41 44 0A 00 00 01 FF'])(
    '"%s" has no whole header',
    (hex) => expect(decodeRk512(fromHex(hex))).toBeUndefined(),
  );

  test('words travel high byte first', () => {
    expect(rk512Bytes([0x028e, 0x1000])).toEqual([0x02, 0x8e, 0x10, 0x00]);
    expect(rk512Words([0x02, 0x8e, 0x10])).toEqual([0x028e]);
  });

  test('whatever has a header encodes to the bytes that it came from', () => {
    const rest = fc.array(fc.oneof(fc.constant(0), fc.nat(255)), { minLength: 8, maxLength: 40 });
    fc.assert(
      fc.property(fc.constantFrom(0x00, 0xff), rest, (identifier, bytes) => {
        const block = [identifier, 0, ...bytes];
        expect(encodeRk512(decodeRk512(block)!)).toEqual(block);
      }),
    );
  });
});
