import type { VNode } from 'preact';
import { useMoment } from '../moment';

/** An event's time, as a link that takes the open page to that instant. */
export function EventTime({ t, decimals }: { t: number; decimals?: number }): VNode {
  const moment = useMoment();
  return (
    <a class="event-time" href={moment.linkAt(t)} title="Show the state at this instant">
      {moment.clock(t, decimals)}
    </a>
  );
}
