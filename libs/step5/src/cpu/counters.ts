import { fromBcd, toBcd } from '../mc5/constants';
import { COUNT_MASK } from './memory';

/** The counters of STEP 5 (S5-115U manual, 8.1.5), as functions from a counter's word to its next. */

const MAX_COUNT = 999;

/** The manual gives only the count in a counter's word. These bits are the twin's own. */
const ENABLE_EDGE = 0x0400;
const SET_EDGE = 0x0800;
const DOWN_EDGE = 0x1000;
const UP_EDGE = 0x2000;

function onEdge(word: number, rlo: number, edge: number, count: number): number {
  if (!rlo) return word & ~edge;
  return word & edge ? word : (word & ~COUNT_MASK) | edge | Math.max(0, Math.min(MAX_COUNT, count));
}

export const COUNTERS = {
  up: (word: number, rlo: number): number => onEdge(word, rlo, UP_EDGE, (word & COUNT_MASK) + 1),
  down: (word: number, rlo: number): number => onEdge(word, rlo, DOWN_EDGE, (word & COUNT_MASK) - 1),
  set: (word: number, rlo: number, bcd: number): number => onEdge(word, rlo, SET_EDGE, fromBcd(bcd & 0xfff)),
  reset: (word: number, rlo: number): number => (rlo ? word & ~COUNT_MASK : word),
  enable(word: number, rlo: number): number {
    if (!rlo) return word & ~ENABLE_EDGE;
    return word & ENABLE_EDGE ? word : (word | ENABLE_EDGE) & ~(SET_EDGE | DOWN_EDGE | UP_EDGE);
  },
  bcd: (count: number): number => toBcd(count) & 0xfff,
};
