/** R500MAP manual, 5.2. */
export const LIMITS = {
  vmds: 4,
  connections: 32,
  objects: 200,
  types: 99,
  pduBytes: 8192,
  outstanding: 16,
  /** How deep a visible string may lie in structures. */
  stringNesting: 2,
} as const;

/** The twin's own: an Identify response, the longest PDU of fixed size, fits into this. */
export const MIN_PDU_BYTES = 128;
/** The twin's own: the manual does not bound the name list. */
export const MAX_NAMES = 1000;
