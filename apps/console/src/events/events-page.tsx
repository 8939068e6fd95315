import type { DecodedEvent } from '@plctwin/analysis';
import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { adjust, type Query, useParam } from '../address';
import { useMoment } from '../moment';
import { WhyLink } from '../run/why-link';
import { Card, Empty, Loaded } from '../ui/card';
import { Table } from '../ui/table';
import { EventTime } from './event-time';
import { Pager } from './pager';
import { useEvents } from './use-events';

const PAGE = 100;
const LIVE_REST_MS = 800;
const LIVE_SEARCH_REST_MS = 5000;

export function EventsPage(): VNode {
  return (
    <div class="page">
      <h1 class="unseen">Events</h1>
      <EventList />
    </div>
  );
}

/** The events up to the moment, of one device or of all. */
export function EventList({ device: only }: { device?: string }): VNode {
  const moment = useMoment();
  const [text, device, type, faults, cursor] = ['text', 'device', 'type', 'faults', 'cursor'].map(useParam);
  const page = useEvents(
    { text, device: only ?? device, type, faults, cursor, limit: PAGE },
    text ? LIVE_SEARCH_REST_MS : LIVE_REST_MS,
  );
  // The gateway searches one stretch at a time.
  const searchOn = page.data?.events.length === 0 && page.data.next;
  useEffect(() => void (searchOn && adjust({ cursor: searchOn })), [searchOn]);
  const narrow = (query: Query): void => adjust({ ...query, cursor: undefined });
  const field = (key: string, label: string, value = '', list?: string): VNode => (
    <input
      type="search"
      aria-label={label}
      placeholder={label}
      list={list}
      defaultValue={value}
      onChange={({ currentTarget }) => narrow({ [key]: currentTarget.value.trim() })}
    />
  );
  const filters = (
    <>
      {field('text', 'Search the text', text)}
      {only === undefined && field('device', 'Device', device, 'device-names')}
      {field('type', 'Type', type, 'event-types')}
      <datalist id="event-types">
        {[...new Set(page.data?.events.map((event) => event.type))].sort().map((one) => (
          <option value={one} />
        ))}
      </datalist>
      <label>
        <input
          type="checkbox"
          checked={faults === 'true'}
          onChange={({ currentTarget }) => narrow({ faults: currentTarget.checked })}
        />
        Faults only
      </label>
    </>
  );
  return (
    <Card
      title={moment.isLive ? 'Latest events' : `Events up to ${moment.clock(moment.atUs)}`}
      aside={filters}
    >
      <Loaded from={page} waiting={text && 'Searching…'}>
        {({ events, next }) => (
          <>
            {events.length === 0 ? (
              <Empty>{next === null ? 'No event matches.' : 'Searching further back…'}</Empty>
            ) : (
              <Table columns={['Time', 'Device', 'Type', 'What happened']} class="events">
                {events.map((event) => (
                  <EventRow key={`${event.cell} ${event.seq}`} event={event} />
                ))}
              </Table>
            )}
            <Pager next={next} />
          </>
        )}
      </Loaded>
    </Card>
  );
}

function EventRow({ event: { t, device, type, text, fault, data } }: { event: DecodedEvent }): VNode {
  const moment = useMoment();
  return (
    <tr class={fault ? 'fault' : ''}>
      <td>
        <EventTime t={t} decimals={6} />
      </td>
      <td>
        <a href={moment.link(`devices/${device}`)}>{device}</a>
      </td>
      <td class="muted">{type}</td>
      <td class="text">
        {type === 'tag' ? (
          <WhyLink device={device} operand={String(data.name)} atUs={t}>
            {text}
          </WhyLink>
        ) : (
          text
        )}
      </td>
    </tr>
  );
}
