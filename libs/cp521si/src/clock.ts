import { SECOND } from '@plctwin/kernel';

/** The real-time clock (CP 521 SI manual, 4.4.3 and 5.3.5). A reading is in seconds for the UTC methods of Date. */
export interface ClockState {
  /** It showed `setTo` from `setAtUs` on, and has counted whole seconds since. */
  setTo: number;
  setAtUs: number;
  condition: 'set' | 'default';
  /** Whether the last attempt to set it was refused. */
  refused: boolean;
}

export interface ClockReading {
  /** Two digits. */
  readonly year: number;
  readonly month: number;
  readonly day: number;
  readonly hour: number;
  readonly minute: number;
  readonly second: number;
  /** 1 is Sunday. */
  readonly weekday: number;
}

const DEFAULT_TIME = Date.UTC(1990, 0, 1) / 1000;
const SECONDS_PER_MONTH = 30 * 86_400;
/** Two digits name the years from this one on. */
const FIRST_YEAR = 1970;
const UNCHANGED = 0xff;
const PM = 0x80;

export function clockAt(startMs: number): ClockState {
  const setTo = Math.floor(startMs / 1000);
  return { setTo, setAtUs: (setTo * 1000 - startMs) * 1000, condition: 'set', refused: false };
}

export function defaultClock(nowUs: number): ClockState {
  return { setTo: DEFAULT_TIME, setAtUs: nowUs, condition: 'default', refused: false };
}

/** The correction, in seconds a month, is put in or left out one whole second at a time. */
export function clockSeconds({ setTo, setAtUs }: ClockState, nowUs: number, correction: number): number {
  const elapsed = Math.floor((nowUs - setAtUs) / SECOND);
  return setTo + elapsed + Math.trunc((elapsed * correction) / SECONDS_PER_MONTH);
}

export function nextTickUs({ setAtUs }: ClockState, nowUs: number): number {
  return setAtUs + (Math.floor((nowUs - setAtUs) / SECOND) + 1) * SECOND;
}

export function readingOf(seconds: number): ClockReading {
  const date = new Date(seconds * 1000);
  return {
    year: date.getUTCFullYear() % 100,
    month: date.getUTCMonth() + 1,
    day: date.getUTCDate(),
    hour: date.getUTCHours(),
    minute: date.getUTCMinutes(),
    second: date.getUTCSeconds(),
    weekday: date.getUTCDay() + 1,
  };
}

export function onTwelveHourDial(hour: number): number {
  return hour % 12 || 12;
}

/** Bytes 2 to 7 of transfer memory (table 4-3). */
export function clockBytes(reading: ClockReading, twelveHours: boolean): number[] {
  const { day, month, year, hour, minute, second } = reading;
  const hourByte = twelveHours ? toBcd(onTwelveHourDial(hour)) | (hour >= 12 ? PM : 0) : toBcd(hour);
  return [toBcd(day), toBcd(month), toBcd(year), hourByte, toBcd(minute), toBcd(second)];
}

/** The time that bytes 2 to 7 of job 10H ask for; undefined if there is no such time. */
export function requestedSeconds(
  bytes: readonly number[],
  nowSeconds: number,
  twelveHours: boolean,
): number | undefined {
  const current = clockBytes(readingOf(nowSeconds), twelveHours);
  const wanted = bytes.map((byte, i) => (byte === UNCHANGED ? current[i] : byte));
  const [day, month, year, hour, minute, second] = wanted.map(fromBcd);
  const hourOfDay = twelveHours ? (fromBcd(wanted[3] & ~PM) % 12) + (wanted[3] & PM ? 12 : 0) : hour;
  const fullYear = FIRST_YEAR + ((year + 100 - (FIRST_YEAR % 100)) % 100);
  const seconds = Date.UTC(fullYear, month - 1, day, hourOfDay, minute, second) / 1000;
  // Date carries whatever is out of range into the next field, so only a real time reads back as it was given.
  const readBack = clockBytes(readingOf(seconds), twelveHours);
  return readBack.every((byte, i) => byte === wanted[i]) ? seconds : undefined;
}

function toBcd(value: number): number {
  return (Math.floor(value / 10) << 4) | (value % 10);
}

function fromBcd(byte: number): number {
  return (byte >> 4) * 10 + (byte & 0x0f);
}
