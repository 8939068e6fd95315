/** The control text of the FO command (R500 manual, 8.7.3.7): text and formats, a comma, then the variables. */

export type FormatFault = 'format' | 'separator' | 'too-many-variables';

/** Sign and justification, leading zeros, width, decimals, conversion. */
const FORMAT = /^%(\+-|-\+|[+-]?)(#?)(\d{0,2})(?:\.(\d{1,2}))?([udxcf])/;
const ESCAPED = '%,\\';
const DEFAULT_DECIMALS = 6;
const MAX_DECIMALS = 20;

interface Format {
  readonly signed: boolean;
  readonly left: boolean;
  readonly zeros: boolean;
  readonly width: number;
  readonly decimals: number;
  readonly conversion: string;
}

/** The characters to transmit for a control text as it lies in PLC memory, from an even address. */
export function formatOutput(memory: readonly number[]): number[] | FormatFault {
  const bytes = Buffer.from(memory);
  const source = bytes.toString('latin1');
  const separator = separatorIn(source);
  // The programmer's editor pads each line of text to a whole word with NUL.
  const text = source.slice(0, Math.max(separator, 0)).replaceAll('\0', '');
  if (text === '') return 'separator';
  const pieces = piecesOf(text);
  if (!pieces) return 'format';

  let output = '';
  let variable = (separator + 2) & ~1;
  for (const piece of pieces) {
    if (typeof piece === 'string') {
      output += piece;
      continue;
    }
    const size = piece.conversion === 'f' ? 4 : 2;
    if (variable + size > bytes.length) return 'too-many-variables';
    const converted = convert(piece, bytes.subarray(variable, (variable += size)));
    output += piece.left ? converted.padEnd(piece.width) : converted.padStart(piece.width);
  }
  return Array.from(Buffer.from(output, 'latin1'));
}

function separatorIn(source: string): number {
  let escaped = false;
  for (let at = 0; at < source.length; at++) {
    if (source[at] === ',' && !escaped) return at;
    if (source[at] !== '\0') escaped = source[at] === '\\' && !escaped;
  }
  return -1;
}

function piecesOf(text: string): (string | Format)[] | undefined {
  const pieces: (string | Format)[] = [];
  for (let at = 0; at < text.length; at++) {
    if (text[at] !== '%') {
      pieces.push(text[at] === '\\' && ESCAPED.includes(text[at + 1]) ? text[++at] : text[at]);
      continue;
    }
    const match = FORMAT.exec(text.slice(at));
    if (!match) return undefined;
    const [whole, flags, zeros, width, decimals, conversion] = match;
    if (Number(decimals ?? 0) > MAX_DECIMALS) return undefined;
    if (zeros && conversion !== 'x') return undefined;
    if (decimals !== undefined && conversion !== 'f') return undefined;
    if (flags.includes('+') && 'xc'.includes(conversion)) return undefined;
    pieces.push({
      signed: flags.includes('+'),
      left: flags.includes('-'),
      zeros: zeros !== '',
      width: Number(width),
      decimals: Number(decimals ?? DEFAULT_DECIMALS),
      conversion,
    });
    at += whole.length - 1;
  }
  return pieces;
}

function convert(format: Format, variable: Buffer): string {
  const word = variable.readUInt16LE();
  if (format.conversion === 'c') return String.fromCharCode(variable[0]);
  if (format.conversion === 'x') {
    const digits = word.toString(16).toUpperCase();
    return format.zeros ? digits.padStart(4, '0') : digits;
  }
  const isFloat = format.conversion === 'f';
  const value = isFloat ? variable.readFloatLE() : format.conversion === 'd' ? variable.readInt16LE() : word;
  const sign = value < 0 ? '-' : format.signed ? '+' : '';
  const magnitude = Math.abs(value);
  return sign + (isFloat ? floatingPoint(magnitude, format, sign.length) : magnitude);
}

/**
 * A number that is too large for the format, or would show as zero in it, is scaled until it fills the format and
 * has its exponent added: with %5.2f, 50,440,000 is 50.44e6.
 */
function floatingPoint(magnitude: number, { width, decimals }: Format, signLength: number): string {
  if (!Number.isFinite(magnitude)) return Number.isNaN(magnitude) ? 'NAN' : 'INF';
  const plain = magnitude.toFixed(decimals);
  const wholeDigits = Math.max(1, width - signLength - (decimals > 0 ? decimals + 1 : 0));
  const fits = !plain.includes('e') && (width === 0 || Number(plain) < 10 ** wholeDigits);
  if (fits && (magnitude === 0 || Number(plain) > 0)) return plain;
  const [mantissa, exponent] = magnitude.toExponential(wholeDigits + decimals - 1).split('e');
  const digits = mantissa.replace('.', '');
  const fraction = decimals > 0 ? `.${digits.slice(wholeDigits)}` : '';
  return `${digits.slice(0, wholeDigits)}${fraction}e${Number(exponent) - wholeDigits + 1}`;
}
