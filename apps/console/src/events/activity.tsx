import type { DecodedEvent } from '@plctwin/analysis';
import type { VNode } from 'preact';
import { useMoment } from '../moment';
import { Empty, Loaded } from '../ui/card';
import { EventTime } from './event-time';
import { useEvents } from './use-events';

const NOTABLE = ['input', 'printer.line', 'plc.mode'];
const SHOWN = { faults: 3, notable: 30 };
/** Asking a whole plant for its latest events costs more with each cell. */
const REST_MS = { least: 400, perCell: 20 };

/** What an operator would notice anywhere in the plant. Faults stand apart, or a busy printer would bury them. */
export function Activity(): VNode {
  const moment = useMoment();
  const restMs = Math.max(REST_MS.least, REST_MS.perCell * moment.topology.cells.length);
  const notable = useEvents({ type: NOTABLE, limit: SHOWN.notable }, restMs);
  const faults = useEvents({ faults: true, limit: SHOWN.faults }, restMs).data?.events ?? [];
  return (
    <aside class="activity" aria-label="Activity">
      {faults.length > 0 && (
        <>
          <header>
            <h2>Latest faults</h2>
            <a href={moment.link('events', { faults: true })}>All faults</a>
          </header>
          <Entries events={faults} class="faults" />
        </>
      )}
      <header>
        <h2>Activity</h2>
        <a href={moment.link('events')}>All events</a>
      </header>
      <Loaded from={notable}>
        {({ events }) =>
          events.length > 0 ? <Entries events={events} /> : <Empty>Nothing has happened yet.</Empty>
        }
      </Loaded>
    </aside>
  );
}

function Entries({ events, ...rest }: { events: readonly DecodedEvent[]; class?: string }): VNode {
  const moment = useMoment();
  return (
    <ol {...rest}>
      {events.map(({ cell, seq, t, device, text }) => (
        <li key={`${cell} ${seq}`}>
          <EventTime t={t} /> <a href={moment.link(`devices/${device}`)}>{device}</a>
          <p title={text}>{text}</p>
        </li>
      ))}
    </ol>
  );
}
