/** The special markers that the manuals use (R500 manual, 7.3.10; R500MAP manual, 14). */

export const SPECIAL_MARKER = {
  /** Both are 1 through the start-up and the first scan: after any start, and after power-on. */
  restartPulse: { offset: 20, bit: 0 },
  powerOnPulse: { offset: 20, bit: 7 },
  alwaysZero: { offset: 30, bit: 3 },
  alwaysOne: { offset: 31, bit: 1 },
  zeroFlag: { offset: 31, bit: 7 },
} as const;

/** Two words, in milliseconds: the last scan and the longest. */
export const SCAN_TIME_MARKERS = [22, 24] as const;

/** SM16 to SM19 are the field coordination markers. */
export function isWritableSpecialMarker(offset: number): boolean {
  return offset >= 16 && offset <= 19;
}

export function isModelledSpecialMarker(offset: number, bit: number | undefined): boolean {
  return (
    isWritableSpecialMarker(offset) ||
    SCAN_TIME_MARKERS.some((word) => word === (offset & ~1)) ||
    Object.values(SPECIAL_MARKER).some(
      (marker) => marker.offset === offset && marker.bit === (bit ?? marker.bit),
    )
  );
}
