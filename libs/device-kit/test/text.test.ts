import { decodeText, formatDuration, parseDuration } from '@plctwin/device-kit';
import fc from 'fast-check';
import iconv from 'iconv-lite';

describe('decodeText', () => {
  const TEXTS = ['Störung Füller 90°C\n', 'ÖLDRUCK ZU GROß\n', 'arrêt général\n', 'Tür\n'];

  test.each(['cp850', 'windows-1252', 'utf-8', 'utf-16le', 'utf-16be'])(
    'tells %s from the text itself',
    (encoding) => {
      for (const text of TEXTS)
        expect(decodeText(iconv.encode(text.replace('\n', '\r\n'), encoding))).toBe(text);
    },
  );

  test('takes a code page that it is given, unless the file is Unicode', () => {
    expect(decodeText(Uint8Array.of(0xe4), 'cp850')).toBe('õ');
    expect(decodeText(Buffer.from('ä'), 'cp850')).toBe('ä');
  });

  test.each(['cp850', 'windows-1252'])('reads a UTF-8 file to which a line was added in %s', (codePage) => {
    const bytes = Buffer.concat([Buffer.from(`\ufeff${TEXTS[0]}`), iconv.encode(TEXTS[3], codePage)]);
    expect(decodeText(bytes)).toBe(TEXTS[0] + TEXTS[3]);
  });

  test("stops at DOS's end-of-file mark", () => {
    expect(decodeText(Buffer.from('BE\r\n\x1ajunk'))).toBe('BE\n');
  });
});

describe('durations', () => {
  test.each([
    ['7us', 7],
    ['1.5 ms', 1500],
    ['2S', 2_000_000],
    ['1h 30min', 5_400_000_000],
    ['10', undefined],
    ['-1s', undefined],
    ['1m', undefined],
    ['999999999h', undefined],
  ])('%s is %s', (text, us) => expect(parseDuration(text)).toBe(us));

  test('read back as they are written', () => {
    fc.assert(
      fc.property(
        fc.maxSafeNat().map((n) => n % 3e14),
        (us) => parseDuration(formatDuration(us)) === us,
      ),
    );
  });
});
