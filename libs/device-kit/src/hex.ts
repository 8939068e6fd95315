const DIGITS = Array.from({ length: 256 }, (_, byte) => byte.toString(16).toUpperCase().padStart(2, '0'));

/** Bytes as events carry them: upper case, no spaces. */
export function toHex(bytes: Iterable<number>): string {
  const all = bytes instanceof Uint8Array || Array.isArray(bytes) ? (bytes as number[]) : [...bytes];
  // Joined digit by digit, a long text would keep one node for each byte alive.
  if (all.length > 6) return (Buffer.isBuffer(all) ? all : Buffer.from(all)).toString('hex').toUpperCase();
  let hex = '';
  for (const byte of all) hex += DIGITS[byte & 0xff];
  return hex;
}

export function fromHex(hex: string): number[] {
  return Array.from(Buffer.from(hex.replace(/\s/g, ''), 'hex'));
}

/** A number as the manuals write it: `hexNumber(0x15)` is `15H`. */
export function hexNumber(value: number, digits = 2): string {
  return `${value.toString(16).toUpperCase().padStart(digits, '0')}H`;
}
