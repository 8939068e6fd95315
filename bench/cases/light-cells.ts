import type { Figure } from '../benchmark';
import { lightCells } from '../light-cells';
import { climb, tryRealTime } from '../trial';

/** A line a second makes at least its two jobs, two replies, the burst and the line. */
const EVENTS_PER_CELL_S = 5;

export default function light(): AsyncIterable<Figure> {
  return climb('light', [10, 100, 500, 750, 1000, 1500, 2000], 500, (count) =>
    tryRealTime(lightCells(count), count * EVENTS_PER_CELL_S),
  );
}
