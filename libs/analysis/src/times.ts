import { BadInput, formatDuration, parseDuration } from '@plctwin/device-kit';
import { MS, SECOND } from '@plctwin/kernel';

const MINUTE_US = 60 * SECOND;
const DAY_US = 24 * 60 * MINUTE_US;
const CALENDAR =
  /^(?:(?<date>\d{4}-\d\d-\d\d)[t ]\s*)?(?<clock>(?:[01]?\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:[.,]\d{1,6})?)?)\s*(?<zone>z|[+-][01]\d:?[0-5]\d)?$/;

/** What it takes to read and write the times of a run. A `StoredRun` is one. */
export interface Calendar {
  readonly plant: { readonly startMs: number; readonly utcOffsetMs: number };
  readonly summary: { readonly endUs: number };
}

/**
 * The virtual time that a user means: `90s`, `end`, `2026-01-05T03:12:00Z`, or `2026-01-05 03:12` on the plant's
 * wall clocks. A bare `03:12` is the last time in the run that they showed it. The result may lie outside the run.
 */
export function parseTime(text: string, run: Calendar): number {
  const written = text.trim().toLowerCase();
  const t = written === 'end' ? run.summary.endUs : (parseDuration(written) ?? parseCalendar(written, run));
  if (t !== undefined) return t;
  throw new BadInput(
    `"${text.slice(0, 60)}" is not a time; write a virtual time (90s, 1h30min), ` +
      'a calendar time (03:12, 2026-01-05T03:12:00Z) or "end"',
  );
}

/** The plant's wall clock at a virtual time: `2026-01-05 03:12:00.250`, with microseconds where there are any. */
export function wallClock({ plant }: Pick<Calendar, 'plant'>, t: number): string {
  const ms = Math.floor(t / MS);
  const shown = new Date(plant.startMs + plant.utcOffsetMs + ms).toISOString().replace('T', ' ').slice(0, -1);
  return t === ms * MS ? shown : shown + String(t - ms * MS).padStart(3, '0');
}

/** Both spellings: `2026-01-05 03:12:00.250 (720.25s)`. */
export function describeTime(run: Pick<Calendar, 'plant'>, t: number): string {
  return t < 0 ? wallClock(run, t) : `${wallClock(run, t)} (${formatDuration(t)})`;
}

function parseCalendar(text: string, { plant, summary }: Calendar): number | undefined {
  const { date, clock, zone } = (CALENDAR.exec(text)?.groups ?? {}) as Partial<Record<string, string>>;
  if (clock === undefined) return undefined;
  const [hours, minutes, seconds = 0] = clock.replace(',', '.').split(':').map(Number);
  const clockUs = (60 * hours + minutes) * MINUTE_US + Math.round(seconds * SECOND);
  const startUs = plant.startMs * MS + (zone === undefined ? plant.utcOffsetMs * MS : zoneUs(zone));
  if (date === undefined) return occurrence(clockUs - startUs, summary.endUs);
  const midnight = new Date(date);
  return midnight.getUTCDate() === Number(date.slice(-2)) ? +midnight * MS + clockUs - startUs : undefined;
}

function zoneUs(zone: string): number {
  if (zone === 'z') return 0;
  return (zone[0] === '-' ? -1 : 1) * (60 * Number(zone.slice(1, 3)) + Number(zone.slice(-2))) * MINUTE_US;
}

/** Of the times that are whole days from `anyUs`, the last one in the run, or else the one nearest to it. */
function occurrence(anyUs: number, endUs: number): number {
  const lastUs = anyUs + Math.floor((endUs - anyUs) / DAY_US) * DAY_US;
  return lastUs >= 0 || -lastUs < lastUs + DAY_US - endUs ? lastUs : lastUs + DAY_US;
}
