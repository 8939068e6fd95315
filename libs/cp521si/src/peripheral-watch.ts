import { NEVER, SECOND } from '@plctwin/kernel';

/** How long a peripheral may keep the module waiting before the status says so (CP 521 SI manual, 4.4.2). */
const PATIENCE_US = 20 * SECOND;

/** A wait for the peripheral. */
export interface WatchState {
  /** NEVER while nothing is waited for, and once the wait is overdue. */
  dueUs: number;
  overdue: boolean;
}

export function notWaiting(): WatchState {
  return { dueUs: NEVER, overdue: false };
}

export function watch(state: WatchState, isWaiting: boolean, nowUs: number): void {
  state.overdue = isWaiting && (state.overdue || state.dueUs <= nowUs);
  state.dueUs = isWaiting && !state.overdue ? Math.min(state.dueUs, nowUs + PATIENCE_US) : NEVER;
}
