import type { TestTwin } from './twin';

/** A CL400 or CL500 whose program issues the jobs that a test puts into its data field, and confirms them. */

const BLOCKS_AT = 24_000;
const hexWord = (value) => `16#${value.toString(16)}`;

const CYCLE = `
CM -R5REQ,6
P0 W 16#43
P1 W 16#FFFF
P2 W ${BLOCKS_AT}
P3 W DF24512
P4 W DF24514
P5 W DF24516
L W 0,A
T W A,DF24512
L W &DF${BLOCKS_AT},B
L W &DF23900,C
next:
INC W B,2
L W [B],A
T W A,DF24518
INC W B,2
L W [B],A
A W 16#7FFF,A
T W A,DF24520
CM -R5CON,5
P0 W DF24518
P1 W DF24520
P2 W DF24522
P3 W DF24524
P4 W DF24526
L W DF24524,A
CPLA W 16#0400,A
JPZ unchanged
T W A,[C]
INC W C,2
L W DF24526,A
T W A,[C]
DEC W C,2
unchanged:
INC W C,4
ADD W 28,B
CPLA W &DF24512,B
JPN next
EP
`;

interface JobPlc {
  /** The system-table lines of the interfaces 0, 1 and so on. */
  lines: number[];
  type?: string;
  dataModules?: Record<number, number | string>;
  /** Any other option of the CPU. */
  [option: string]: unknown;
}

/** `entry` goes after the device's name in the plant file, and `files` beside it. It uses DF23900 and above. */
export function jobPlc({ lines, type = 'cl400', ...options }: JobPlc) {
  const start = `jobs-start-${lines.join('-')}.il`;
  const parameters = [0, 1, 2, 3, 4].map((at) => `P${at} W ${hexWord(lines[at] ?? 0xffff)}`);
  return {
    entry: JSON.stringify({ type, program: { OM1: 'jobs-cycle.il', OM5: start, OM7: start }, ...options }),
    files: {
      'jobs-cycle.il': CYCLE,
      [start]: ['CM -R5INIT,6', ...parameters, 'P5 W DF24528', 'EP'].join('\n'),
    },
  };
}

/**
 * Fills one of the 16 job blocks, and has the next scan issue it. `words` start at PW2: interface and channel, then
 * the job number. Jobs that run side by side need a block each; an abort goes into its job's block.
 */
export function startJob(twin: TestTwin, plc: string, words: readonly number[], block = 0) {
  return twin.now(plc, { set: jobSettings(words, block) });
}

/** The same as the operands of a `set`. */
export function jobSettings(words: readonly number[], block = 0) {
  const set = { [`DF${24_512 + (block >> 3)}.${block & 7}`]: 1 };
  for (let at = 1; at < 16; at++) set[`DF${BLOCKS_AT + 32 * block + 2 * at}`] = words[at - 1] ?? 0;
  return set;
}

/** R5CON's last P3 and P4 for the job in that block, other than "no such job". */
export function jobResult(twin: TestTwin, plc: string, block = 0) {
  return {
    status: twin.read(plc, `DF${23_900 + 4 * block}`),
    error: twin.read(plc, `DF${23_902 + 4 * block}`),
  };
}

/** What R5REQ last wrote into the block's first word. */
export function jobRefusal(twin: TestTwin, plc: string, block = 0) {
  return twin.read(plc, `DF${BLOCKS_AT + 32 * block}`);
}
