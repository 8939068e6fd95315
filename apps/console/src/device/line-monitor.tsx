import type { Cable, DecodedEvent } from '@plctwin/analysis';
import type { VNode } from 'preact';
import { adjust, useParam } from '../address';
import { useEvents } from '../events/use-events';
import { EVERYONE, type Message, Sequence } from './sequence';

const PAGE = 100;
const LIVE_REST_MS = 200;
const OF_SERIAL_ENDS = ['serial.tx', 'serial.cut', 'serial.lines', 'frame', 'procedure.notice'];
const OF_LINKS = ['input', 'serial.damage', 'sinec.collision', 'ethernet.frame'];

/** What has crossed a cable, in both directions. */
export function LineMonitor({ cable }: { cable: Cable }): VNode {
  const lanes = cable.ends.map(({ device }) => device);
  const isEthernet = cable.type === 'ethernet';
  const asHex = useParam('hex') === 'true';
  const page = useEvents(
    {
      device: isEthernet ? cable.name : [cable.name, ...lanes],
      type: [...OF_LINKS, ...OF_SERIAL_ENDS],
      cursor: useParam('cursor'),
      limit: PAGE,
    },
    LIVE_REST_MS,
  );
  const choice = (
    <label>
      <input
        type="checkbox"
        checked={asHex}
        onChange={({ currentTarget }) => adjust({ hex: currentTarget.checked })}
      />
      Hex
    </label>
  );
  const messagesOf = (events: readonly DecodedEvent[]): Message[] =>
    (isEthernet ? frames(cable, events) : characters(cable, events)).map((message) => {
      const { hex } = message.event.data;
      return asHex && message.to !== undefined
        ? { ...message, text: String(hex).replace(/..(?!$)/g, '$& ') }
        : message;
    });
  return <Sequence title="Line monitor" aside={choice} lanes={lanes} page={page} messagesOf={messagesOf} />;
}

function characters({ name, ends }: Cable, events: readonly DecodedEvent[]): Message[] {
  return events.flatMap((event): Message[] => {
    const { text, type, data } = event;
    if (event.device === name) return [{ event, text }];
    const from = ends.findIndex(({ device, port }) => device === event.device && port === data.port);
    if (from < 0) return [];
    if (type !== 'serial.tx') return [{ event, text, from }];
    return [{ event, from, to: EVERYONE, text: text.replace(/^sends | at \S+$/g, '') }];
  });
}

function frames({ ends }: Cable, events: readonly DecodedEvent[]): Message[] {
  const laneOf = ({ data }: DecodedEvent): number => ends.findIndex(({ plug }) => plug === data.station);
  const laneByAddress = new Map(events.map((event) => [event.data.source, laneOf(event)]));
  return events.map((event) => {
    if (event.type !== 'ethernet.frame') return { event, text: event.text };
    const from = laneOf(event);
    const to = laneByAddress.get(event.data.destination) ?? EVERYONE;
    return { event, from, to, text: event.text.replace(/^\S+: /, '') };
  });
}
