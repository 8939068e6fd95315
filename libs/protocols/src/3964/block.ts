/** The control characters of 3964(R) (CP 521 SI manual, 8.2.2; ETB: R500 manual, 9.2.1.1). */
export const CONTROL_3964 = { STX: 0x02, ETX: 0x03, DLE: 0x10, NAK: 0x15, ETB: 0x17 } as const;
export type Ending3964 = 'ETX' | 'ETB';

/** A block as it goes out. Both copies of a doubled DLE enter the BCC, and a BCC that equals DLE is not doubled. */
export function encodeBlock3964(
  data: readonly number[],
  blockCheck: boolean,
  ending: Ending3964 = 'ETX',
): number[] {
  const block: number[] = [];
  for (const byte of data) {
    block.push(byte);
    if (byte === CONTROL_3964.DLE) block.push(byte);
  }
  block.push(CONTROL_3964.DLE, CONTROL_3964[ending]);
  if (blockCheck) block.push(block.reduce((bcc, byte) => bcc ^ byte));
  return block;
}
