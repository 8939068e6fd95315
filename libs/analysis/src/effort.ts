import { setImmediate as nextTurn } from 'node:timers/promises';

/** Re-execution shares its process with a live plant's messages, so it holds the event loop no longer than this. */
const TURN_MS = 10;

/** How a caller follows and stops long work. */
export interface Effort {
  readonly signal?: AbortSignal;
  /** Called now and then with the share that is done, from 0 to 1. */
  readonly onProgress?: (share: number) => void;
}

let turnEndsMs = 0;

/** Awaited between two pieces of work. Lets the event loop run when it is time to, and throws once aborted. */
export async function breathe({ signal, onProgress }: Effort, share?: number): Promise<void> {
  signal?.throwIfAborted();
  if (performance.now() < turnEndsMs) return;
  if (share !== undefined) onProgress?.(share);
  await nextTurn();
  turnEndsMs = performance.now() + TURN_MS;
  signal?.throwIfAborted();
}

/** The effort for one of several equal parts of the work. */
export function partOf({ signal, onProgress }: Effort, part: number, parts: number): Effort {
  return { signal, onProgress: onProgress && ((share): void => onProgress((part + share) / parts)) };
}
