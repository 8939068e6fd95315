import { SECOND } from '@plctwin/kernel';
import { RK512_MAX_DATA_BYTES } from '@plctwin/protocols';

/** What the requester and the partner of BUEP64 reckon alike. */

export const MAX_JOB_WORDS = 256;

/** RDT: how long the other side has to begin its reaction or its follow-on telegram (R500 manual, 9.4.1.2). */
export function responseDelayUs(baud: number): number {
  const seconds = baud >= 1200 ? 5 : baud >= 600 ? 7 : baud >= 300 ? 10 : baud >= 150 ? 15 : 20;
  return seconds * SECOND;
}

/** How many bytes the next telegram of a job carries. */
export function portionBytes(words: number, bytesDone: number): number {
  return Math.min(RK512_MAX_DATA_BYTES, 2 * words - bytesDone);
}

/** A word lies low byte first in the PLC and travels high byte first. */
export function swapBytes(bytes: readonly number[]): number[] {
  return bytes.map((_, at) => bytes[at ^ 1]);
}
