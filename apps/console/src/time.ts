export const SECOND = 1_000_000;
const MS = 1000;

/** Virtual time as addresses and the gateway's routes take it. */
export function timeParam(us: number | undefined): string | undefined {
  return us === undefined ? undefined : `${us / SECOND}s`;
}

/** Undefined for any other spelling, which only the gateway can read. */
export function parseTimeParam(text: string | undefined): number | undefined {
  return text !== undefined && /^\d{1,10}(\.\d+)?s$/.test(text)
    ? Math.round(parseFloat(text) * SECOND)
    : undefined;
}

/** What the plant's wall clocks show: `06:00:04.200`, with up to six decimals. */
export function clockTime(localStartMs: number, us: number, decimals = 3): string {
  const stamp = new Date(localStartMs + Math.floor(us / MS)).toISOString();
  const micros = String(us % MS).padStart(3, '0');
  return `${stamp.slice(11, 23)}${micros}`.slice(0, decimals > 0 ? 9 + decimals : 8);
}

export function calendarDate(localStartMs: number, us: number): string {
  return new Date(localStartMs + us / MS).toISOString().slice(0, 10);
}

/** A length of time, to about four digits: `573 µs`, `10.42 ms`, `4.2 s`, `2 h 05 min`. */
export function span(us: number): string {
  if (us < 0) return `−${span(-us)}`;
  const short = (amount: number): number => Number(amount.toPrecision(4));
  if (us < MS) return us === 0 ? '0 s' : `${us} µs`;
  if (us < SECOND) return `${short(us / MS)} ms`;
  if (us < 120 * SECOND) return `${short(us / SECOND)} s`;
  const seconds = Math.floor(us / SECOND);
  const twoParts = (count: number, large: string, small: string): string =>
    `${Math.floor(count / 60)} ${large} ${String(count % 60).padStart(2, '0')} ${small}`;
  return seconds < 3600 ? twoParts(seconds, 'min', 's') : twoParts(Math.floor(seconds / 60), 'h', 'min');
}
