import { MS, SECOND } from '@plctwin/kernel';

const UNITS_US = { h: 3600 * SECOND, min: 60 * SECOND, s: SECOND, ms: MS, us: 1 } as const;
/** Ten years: far inside the range in which microseconds are exact. */
const MAX_US = 87_660 * UNITS_US.h;

/** Microseconds from `250ms`, `1.5 s` or `1h30min`; undefined for anything else. */
export function parseDuration(text: string): number | undefined {
  const compact = text.trim().toLowerCase().replace(/[µμ]/g, 'u');
  if (compact === '0') return 0;
  if (compact.length > 60 || !/^(\d+(\.\d+)?\s*(us|ms|s|min|h)\s*)+$/.test(compact)) return undefined;
  let totalUs = 0;
  for (const [, amount, unit] of compact.matchAll(/([\d.]+)\s*([a-z]+)/g)) {
    totalUs += Math.round(Number(amount) * UNITS_US[unit as keyof typeof UNITS_US]);
  }
  return totalUs <= MAX_US ? totalUs : undefined;
}

/** For a duration that a schema has already accepted. */
export function durationUs(text: string): number {
  const us = parseDuration(text);
  if (us === undefined) throw new RangeError(`"${text}" is not a duration`);
  return us;
}

/** The shortest exact spelling that `parseDuration` reads back. */
export function formatDuration(us: number): string {
  if (us === 0) return '0s';
  if (us % UNITS_US.h === 0) return `${us / UNITS_US.h}h`;
  if (us % UNITS_US.min === 0) return `${us / UNITS_US.min}min`;
  if (us >= SECOND) return `${us / SECOND}s`;
  return us >= MS ? `${us / MS}ms` : `${us}us`;
}
