import type { DecodedEvent, EventPage } from '@plctwin/analysis';
import type { ComponentChildren, VNode } from 'preact';
import { EventTime } from '../events/event-time';
import { Pager } from '../events/pager';
import { useMoment } from '../moment';
import { span } from '../time';
import { Card, Empty, Loaded } from '../ui/card';
import type { Fetched } from '../use-fetched';

/** An arrow from one lane to another, or without `to` a note on one lane, or without either a note on all. */
export interface Message {
  readonly event: DecodedEvent;
  readonly text: string;
  readonly from?: number;
  readonly to?: number;
}

interface SequenceProps {
  readonly title: string;
  readonly aside?: ComponentChildren;
  readonly lanes: readonly string[];
  readonly page: Fetched<EventPage>;
  /** Takes the events oldest first. */
  readonly messagesOf: (events: readonly DecodedEvent[]) => Message[];
}

/** A sequence chart. Time runs downwards, and the view keeps to the latest message until it is scrolled. */
export function Sequence({ title, aside, lanes, page, messagesOf }: SequenceProps): VNode {
  const moment = useMoment();
  return (
    <Card title={title} aside={aside} wide>
      <Loaded from={page}>
        {({ events, next }) => {
          const messages = messagesOf(events.toReversed());
          return (
            <>
              <div class="lanes">
                {lanes.map((lane) => (
                  <a href={moment.link(`devices/${lane}`)}>{lane}</a>
                ))}
              </div>
              {messages.length === 0 && <Empty>Nothing has been sent.</Empty>}
              <div class="sequence tail" tabIndex={0} style={{ '--gaps': Math.max(1, lanes.length - 1) }}>
                <ol>
                  {messages.map((message, at) => (
                    <Row key={message.event.seq} message={message} before={messages[at - 1]} lanes={lanes} />
                  ))}
                </ol>
              </div>
              <Pager next={next} />
            </>
          );
        }}
      </Loaded>
    </Card>
  );
}

function Row({
  message,
  before,
  lanes,
}: {
  message: Message;
  before?: Message;
  lanes: readonly string[];
}): VNode {
  const { event, text, from, to } = message;
  const share = (lane: number): string => `${(100 * lane) / Math.max(1, lanes.length - 1)}%`;
  const isLeftward = from !== undefined && (to === undefined ? from >= lanes.length / 2 : to < from);
  const side = from === undefined ? 'middle' : isLeftward ? 'leftward' : 'rightward';
  return (
    <li class={`${side} ${to === undefined ? 'note' : ''} ${event.fault ? 'fault' : ''}`}>
      <EventTime t={event.t} decimals={6} />
      <span class="gap">{before && `+${span(event.t - before.event.t)}`}</span>
      <span class="message">
        {from !== undefined && <span class="unseen">{lanes[from]}: </span>}
        <samp>{text}</samp>
        {from !== undefined && to !== undefined && (
          <i style={{ marginLeft: share(Math.min(from, to)), width: share(Math.abs(to - from)) }} />
        )}
      </span>
    </li>
  );
}
