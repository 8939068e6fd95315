import type { Access, Place, Program } from '@plctwin/device-kit';

export type Write = Access & { readonly before: number };

export function overlaps(a: Place, b: Place): boolean {
  return a.area === b.area && a.firstBit < b.firstBit + b.bits && b.firstBit < a.firstBit + a.bits;
}

/** A write as it shows in a place that it overlaps: only that part if it covers the place, and otherwise itself. */
export function seenIn(place: Place, write: Write, { wordOrder }: Program): Write {
  const whole = write.place;
  const offset = place.firstBit - whole.firstBit;
  if (offset < 0 || offset + place.bits > whole.bits) return write;
  const isSwapped = wordOrder === 'high byte first' && whole.bits === 16 && place.bits <= 8;
  const part = (value: number): number =>
    (value >> (isSwapped ? offset ^ 8 : offset)) & (2 ** place.bits - 1);
  return { place, value: part(write.value), before: part(write.before) };
}

/** Whether a write changes any bit of a place that it overlaps. */
export function changes(place: Place, write: Write, program: Program): boolean {
  const first = Math.max(place.firstBit, write.place.firstBit);
  const end = Math.min(place.firstBit + place.bits, write.place.firstBit + write.place.bits);
  const { value, before } = seenIn({ ...place, firstBit: first, bits: end - first }, write, program);
  return value !== before;
}
