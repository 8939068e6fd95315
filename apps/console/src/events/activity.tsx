import type { DecodedEvent } from '@plctwin/analysis';
import type { VNode } from 'preact';
import { useMoment } from '../moment';
import { Empty, Loaded } from '../ui/card';
import { EventTime } from './event-time';
import { useEvents } from './use-events';

const NOTABLE = ['input', 'printer.line', 'plc.mode'];
const SHOWN = 30;
/** Asking a whole plant for its latest events costs more with each cell. */
const REST_MS = { least: 400, perCell: 20 };

/** What an operator would notice anywhere in the plant: faults, commands, printed lines and changes of mode. */
export function Activity(): VNode {
  const moment = useMoment();
  const restMs = Math.max(REST_MS.least, REST_MS.perCell * moment.topology.cells.length);
  const notable = useEvents({ type: NOTABLE, limit: SHOWN }, restMs);
  const faults = useEvents({ faults: true, limit: SHOWN }, restMs).data?.events ?? [];
  return (
    <aside class="activity" aria-label="Activity">
      <header>
        <h2>Activity</h2>
        <a href={moment.link('events', { faults: true })}>All faults</a>
      </header>
      <Loaded from={notable}>
        {({ events }) =>
          events.length + faults.length === 0 ? (
            <Empty>Nothing has happened yet.</Empty>
          ) : (
            <ol>
              {latestOf([...events.filter(({ fault }) => !fault), ...faults]).map(
                ({ cell, seq, t, device, text, fault }) => (
                  <li key={`${cell} ${seq}`} class={fault ? 'fault' : ''}>
                    <EventTime t={t} /> <a href={moment.link(`devices/${device}`)}>{device}</a>
                    <p title={text}>{text}</p>
                  </li>
                ),
              )}
            </ol>
          )
        }
      </Loaded>
    </aside>
  );
}

function latestOf(events: DecodedEvent[]): DecodedEvent[] {
  return events.sort((a, b) => b.t - a.t || b.seq - a.seq).slice(0, SHOWN);
}
