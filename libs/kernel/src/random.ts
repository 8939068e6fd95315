/** A seeded generator that lives in a device's state, so that noise replays. */
export interface RandomState {
  seed: number;
}

/** The next number in [0, 1): a Weyl sequence put through a 32-bit mixing function. */
export function nextRandom(state: RandomState): number {
  state.seed = (state.seed + 0x9e3779b9) | 0;
  let mixed = Math.imul(state.seed ^ (state.seed >>> 16), 0x85ebca6b);
  mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
  return ((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32;
}

/** FNV-1a, to give each device a seed of its own. */
export function seedOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return hash;
}
