import type { DecodedEvent, EventPage } from '@plctwin/analysis';
import type { ComponentChildren, VNode } from 'preact';
import { EventTime } from '../events/event-time';
import { Pager } from '../events/pager';
import { useMoment } from '../moment';
import { span } from '../time';
import { Card, Empty, Loaded } from '../ui/card';
import type { Fetched } from '../use-fetched';

/** As `to`, for what goes to whoever listens. */
export const EVERYONE = -1;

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
export function Sequence({ title, aside, lanes: allLanes, page, messagesOf }: SequenceProps): VNode {
  const moment = useMoment();
  return (
    <Card title={title} aside={aside} wide>
      <Loaded from={page}>
        {({ events, next }) => {
          const { lanes, messages } = inUse(allLanes, messagesOf(events.toReversed()));
          return (
            <>
              <div
                class="lanes"
                style={{
                  gridTemplateColumns: lanes
                    .map((_, at) => (at % (lanes.length - 1) ? '2fr' : '1fr'))
                    .join(' '),
                }}
              >
                {lanes.map((lane) => (
                  <a href={moment.link(`devices/${lane}`)} title={lane}>
                    {lane}
                  </a>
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

/** Of a bus with many stations, only those that take part get a lane. */
function inUse(
  lanes: readonly string[],
  messages: readonly Message[],
): { lanes: string[]; messages: Message[] } {
  const used = new Set(messages.flatMap(({ from, to }) => [from, to]));
  for (let lane = 0; lanes.filter((_, at) => used.has(at)).length < Math.min(2, lanes.length); lane++)
    used.add(lane);
  const kept = [...lanes.keys()].filter((lane) => used.has(lane));
  const moved = (lane?: number): number | undefined => (lane === undefined ? undefined : kept.indexOf(lane));
  const farSideOf = (from = 0): number => (from < kept.length / 2 ? kept.length - 1 : 0);
  return {
    lanes: kept.map((lane) => lanes[lane]),
    messages: messages.map(({ from, to, ...rest }) => ({
      ...rest,
      from: moved(from),
      to: to === EVERYONE ? farSideOf(moved(from)) : moved(to),
    })),
  };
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
  const last = Math.max(1, lanes.length - 1);
  const share = (lane: number): string => `${(100 * lane) / last}%`;
  // The text starts at its sender, and runs towards the side with more room.
  const textStyle =
    from === undefined
      ? { textAlign: 'center' }
      : from > last / 2
        ? { textAlign: 'right', marginRight: share(last - from) }
        : { marginLeft: share(from) };
  const kind = from === undefined || to === undefined ? 'note' : to < from ? 'leftward' : 'rightward';
  return (
    <li class={event.fault ? `${kind} fault` : kind}>
      <EventTime t={event.t} decimals={6} />
      <span class="gap">{before && `+${span(event.t - before.event.t)}`}</span>
      <span class="message">
        {from !== undefined && <span class="unseen">{lanes[from]}: </span>}
        <samp style={textStyle}>{text}</samp>
        {from !== undefined && to !== undefined && (
          <i style={{ marginLeft: share(Math.min(from, to)), width: share(Math.abs(to - from)) }} />
        )}
      </span>
    </li>
  );
}
