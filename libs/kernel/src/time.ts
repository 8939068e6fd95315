/** Virtual time is a whole number of microseconds since the plant was switched on. */
export const MS = 1_000;
export const SECOND = 1_000_000;

/** The time of something that is not going to happen. Unlike Infinity it survives JSON. */
export const NEVER = Number.MAX_SAFE_INTEGER;
