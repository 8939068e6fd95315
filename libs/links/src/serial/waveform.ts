import {
  burstUs,
  characterUs,
  type Parity,
  type SerialBurst,
  type SerialFormat,
  UART_ERROR,
} from '@plctwin/protocols';
import { SECOND } from '@plctwin/kernel';
import { type Disturbance, hit } from './disturbance';

/** A stretch of time in which the line is at space (0). Between such stretches it is at mark (1), as when idle. */
export type Space = [fromUs: number, untilUs: number];

export interface SampledCharacter {
  readonly startUs: number;
  /** The middle of its stop bit, from where the receiver looks for the next start bit. */
  readonly huntUs: number;
  readonly atUs: number;
  readonly byte: number;
  readonly errors: number;
}

/** Times that are this close differ only by rounding. */
const ROUNDING_US = 0.005;

function parityBit(byte: number, parity: Parity): number {
  if (parity === 'M' || parity === 'S') return Number(parity === 'M');
  let ones = Number(parity === 'O');
  for (let rest = byte; rest > 0; rest >>= 1) ones += rest & 1;
  return ones & 1;
}

/** Data and parity bits. */
function payloadBits({ dataBits, parity }: SerialFormat): number {
  return dataBits + (parity === 'N' ? 0 : 1);
}

/** The data and parity bits as they travel, lowest first; undefined if the character is dropped. */
function disturbedBits(
  byte: number,
  format: SerialFormat,
  startUs: number,
  disturbances: readonly Disturbance[],
): number | undefined {
  let bits = format.parity === 'N' ? byte : byte | (parityBit(byte, format.parity) << format.dataBits);
  for (const disturbance of disturbances) {
    if (disturbance.kind !== 'noise' && disturbance.kind !== 'drop') continue;
    const where = hit(disturbance, startUs);
    if (where === undefined) continue;
    if (disturbance.kind === 'drop') return undefined;
    bits ^= 1 << Math.floor(where * payloadBits(format));
  }
  return bits;
}

/** What the bursts put on the line between two times, with noise and drops. */
export function spacesOf(
  bursts: readonly SerialBurst[],
  disturbances: readonly Disturbance[],
  [fromUs, untilUs]: Space,
): Space[] {
  const spaces: Space[] = [];
  for (const { startUs, format, bytes } of bursts) {
    const [bitUs, stepUs] = [SECOND / format.baud, characterUs(format)];
    const end = Math.min(bytes.length, Math.ceil((untilUs - startUs) / stepUs));
    for (let i = Math.max(0, Math.floor((fromUs - startUs) / stepUs)); i < end; i++) {
      const bits = disturbedBits(bytes[i], format, startUs + burstUs(format, i), disturbances);
      if (bits === undefined) continue;
      for (let bit = 0; bit <= payloadBits(format); bit++) {
        const edgeUs = startUs + i * stepUs + bit * bitUs;
        if (((bits << 1) & (1 << bit)) === 0) extend(spaces, [edgeUs, edgeUs + bitUs]);
      }
    }
  }
  return spaces;
}

function extend(spaces: Space[], space: Space): void {
  const last = spaces.at(-1);
  if (last && space[0] <= last[1] + ROUNDING_US) last[1] = Math.max(last[1], space[1]);
  else spaces.push(space);
}

/** The same line, held at one level for a while. */
export function forced(spaces: readonly Space[], level: 'mark' | 'space', [fromUs, untilUs]: Space): Space[] {
  const result: Space[] = [];
  for (const [from, until] of spaces) if (from < fromUs) extend(result, [from, Math.min(until, fromUs)]);
  if (level === 'space' && untilUs > fromUs) extend(result, [fromUs, untilUs]);
  for (const [from, until] of spaces) if (until > untilUs) extend(result, [Math.max(from, untilUs), until]);
  return result;
}

/**
 * Reads the line as a UART does: it waits for a falling edge, makes sure of the start bit half a bit later, and then
 * looks at the middle of each bit up to the first stop bit. It finds the characters that start between two times.
 */
export function sampleLine(
  spaces: readonly Space[],
  formatAt: (timeUs: number) => SerialFormat,
  [fromUs, untilUs]: Space,
): SampledCharacter[] {
  const characters: SampledCharacter[] = [];
  let huntUs = fromUs;
  spaces.forEach(([startUs], first) => {
    if (startUs < huntUs || startUs >= untilUs) return;
    const format = formatAt(startUs);
    let [levels, at] = [0, first];
    for (let bit = 0; bit <= payloadBits(format) + 1 && (levels & 1) === 0; bit++) {
      huntUs = startUs + ((bit + 0.5) * SECOND) / format.baud;
      while (at < spaces.length && spaces[at][1] <= huntUs) at++;
      if (at === spaces.length || spaces[at][0] > huntUs) levels |= 1 << bit;
    }
    if (levels & 1) return;
    const atUs = Math.round(startUs + characterUs(format) + ROUNDING_US);
    characters.push({ startUs, huntUs, atUs, ...decode(levels >> 1, format) });
  });
  return characters;
}

function decode(levels: number, format: SerialFormat): { byte: number; errors: number } {
  if (levels === 0) return { byte: 0, errors: UART_ERROR.break | UART_ERROR.framing };
  const { dataBits, parity } = format;
  const byte = levels & ((1 << dataBits) - 1);
  const badParity = parity !== 'N' && ((levels >> dataBits) & 1) !== parityBit(byte, parity);
  const noStopBit = levels >> payloadBits(format) === 0;
  return { byte, errors: (badParity ? UART_ERROR.parity : 0) | (noStopBit ? UART_ERROR.framing : 0) };
}
