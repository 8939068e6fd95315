/** The job parameter lists of BUEP03E (R500 manual, 8.7.3). */

export const PARAMETER_LIST_BYTES = 32;
const MAX_LISTS = 16;
const MAX_CHAIN_LENGTH = 14;
const END_OF_CHAIN = 0xff;
const MAX_TRANSMIT_BYTES = 512;
const MIN_BUFFER_BYTES = 10;
const MAX_BUFFER_BYTES = 256;
const MONITORING_TICK_US = 10_000;

/** The manual's "identifier": a place in a data module, the data field or the data buffer. */
export interface FieldIdentifier {
  readonly type: number;
  readonly index: number;
  readonly offset: number;
}

export interface ReceiveMode {
  readonly start: readonly number[];
  readonly end: readonly number[];
  /** How many check characters follow the end. They are stored for the program to check. */
  readonly checks: number;
  readonly abort: readonly number[];
  /** Whether only all the abort characters in a row abort, rather than any one of them. */
  readonly abortInSequence: boolean;
  /** The marker byte that gets the place in its chain of a command that fails. */
  readonly depthMarker: number | null;
}

export interface ReceiveCommand {
  readonly name: 'RX';
  /** Zero for none, as with `length`. */
  readonly monitoringUs: number;
  readonly bufferBytes: number;
  readonly length: number;
}

export type Buep03eCommand =
  | ReceiveCommand
  | { readonly name: 'ST'; readonly at: FieldIdentifier; readonly lists: number; readonly order: number[] }
  | { readonly name: 'TX' | 'FO'; readonly at: FieldIdentifier; readonly length: number }
  | { readonly name: 'DC'; readonly at: FieldIdentifier }
  | { readonly name: 'RS'; readonly bothBuffers: boolean }
  | { readonly name: 'MD'; readonly mode: ReceiveMode };

/** Reads parameter word n, counted from 1 as in the manual. */
type Parameters = (n: number) => number;

const DECODERS = new Map<string, (pw: Parameters) => Buep03eCommand | undefined>([
  ['ST', decodeStart],
  ['RX', decodeReceive],
  ['TX', (pw) => decodeOutput('TX', pw)],
  ['FO', (pw) => decodeOutput('FO', pw)],
  ['DC', (pw) => ({ name: 'DC', at: identifier(pw) })],
  ['RS', (pw) => (pw(5) <= 1 ? { name: 'RS', bothBuffers: pw(5) === 1 } : undefined)],
  ['MD', decodeMode],
]);

/** The command in a list of 16 words, or undefined if one of its parameters is out of range. */
export function decodeBuep03eCommand(words: readonly number[]): Buep03eCommand | undefined {
  const pw: Parameters = (n) => words[n - 1] ?? 0;
  const [low, high] = charactersOf(pw(4)).map((code) => String.fromCharCode(code));
  // Text in a data module has its first letter in the low byte, and a hex constant has it in the high byte.
  return (DECODERS.get(low + high) ?? DECODERS.get(high + low))?.(pw);
}

function charactersOf(...words: number[]): number[] {
  return words.flatMap((word) => [word & 0xff, word >> 8]);
}

function identifier(pw: Parameters): FieldIdentifier {
  return { type: pw(5), index: pw(6), offset: pw(7) };
}

function decodeStart(pw: Parameters): Buep03eCommand | undefined {
  const lists = pw(8);
  const positions = charactersOf(...[9, 10, 11, 12, 13, 14, 15].map(pw));
  const end = positions.indexOf(END_OF_CHAIN);
  const order = positions.slice(0, end < 0 ? MAX_CHAIN_LENGTH : end);
  if (lists > MAX_LISTS || order.length === 0) return undefined;
  if (order.some((position) => position < 1 || position > lists)) return undefined;
  return { name: 'ST', at: identifier(pw), lists, order };
}

function decodeReceive(pw: Parameters): Buep03eCommand | undefined {
  if (pw(6) < MIN_BUFFER_BYTES || pw(6) > MAX_BUFFER_BYTES || pw(7) > MAX_BUFFER_BYTES) return undefined;
  return { name: 'RX', monitoringUs: pw(5) * MONITORING_TICK_US, bufferBytes: pw(6), length: pw(7) };
}

function decodeOutput(name: 'TX' | 'FO', pw: Parameters): Buep03eCommand | undefined {
  return pw(8) >= 1 && pw(8) <= MAX_TRANSMIT_BYTES ? { name, at: identifier(pw), length: pw(8) } : undefined;
}

function decodeMode(pw: Parameters): Buep03eCommand | undefined {
  const [ends, starts, termination, checks] = charactersOf(pw(5), pw(8));
  const aborts = termination & 0xf;
  const abortType = termination >> 4;
  if (starts > 2 || ends > 2 || checks > 2 || aborts > 4 || abortType > 1) return undefined;
  const mode = {
    start: charactersOf(pw(6)).slice(0, starts),
    end: charactersOf(pw(7)).slice(0, ends),
    checks,
    abort: charactersOf(pw(9), pw(10)).slice(0, aborts),
    abortInSequence: abortType === 1,
    depthMarker: pw(11) <= 0xff ? pw(11) : null,
  };
  return { name: 'MD', mode };
}
