/** The calendar time of a virtual time: ISO 8601 in UTC, with all six decimals. */
export function calendarTime(startMs: number, t: number): string {
  const iso = new Date(startMs + Math.floor(t / 1000)).toISOString();
  return `${iso.slice(0, -1)}${String(t % 1000).padStart(3, '0')}Z`;
}
