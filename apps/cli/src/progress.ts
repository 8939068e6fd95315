import type { Effort } from '@plctwin/analysis';

/** Work that is over within this time shows nothing. */
const QUIET_MS = 2000;
const TERMINAL_EVERY_MS = 200;
const LOG_EVERY_MS = 10_000;
const CLEAR_LINE = '\r\x1b[K';

/** Shows on stderr how far long work has come: on a terminal in one line that vanishes, in a log now and then. */
export async function withProgress<T>(label: string, work: (effort: Effort) => Promise<T>): Promise<T> {
  const { isTTY } = process.stderr;
  const startedMs = performance.now();
  let nextMs = startedMs + QUIET_MS;
  const onProgress = (share: number): void => {
    const nowMs = performance.now();
    if (nowMs < nextMs) return;
    nextMs = nowMs + (isTTY ? TERMINAL_EVERY_MS : LOG_EVERY_MS);
    const left =
      share > 0 ? `, about ${Math.ceil(((nowMs - startedMs) * (1 - share)) / share / 1000)} s to go` : '';
    const line = `${label}: ${Math.floor(100 * share)} %${left}`;
    // The cursor goes back, so that what stdout prints meanwhile covers the line.
    process.stderr.write(isTTY ? `${CLEAR_LINE}${line}\r` : `${line}\n`);
  };
  try {
    return await work({ onProgress });
  } finally {
    if (isTTY && nextMs > startedMs + QUIET_MS) process.stderr.write(CLEAR_LINE);
  }
}
