import type { DecodedEvent } from '@plctwin/analysis';
import type { VNode } from 'preact';
import { useParam } from '../address';
import { useEvents } from '../events/use-events';
import { type Message, Sequence } from './sequence';

/** The CPU's events are those of all its modules, so a page holds more than is shown. */
const PAGE = 200;
const LIVE_REST_MS = 500;

const TO_MODULE = { from: 0, to: 1 };
const TO_CPU = { from: 1, to: 0 };
const COURSES: Readonly<Record<string, Pick<Message, 'from' | 'to'>>> = {
  'transfer.out': TO_MODULE,
  'transfer.in': TO_CPU,
  'job.rejected': { from: 1 },
  'job.request': TO_MODULE,
  'job.started': { from: 1 },
  'job.result': TO_CPU,
  'job.indication': TO_CPU,
  'bus.transfer': TO_CPU,
};

/** What has gone between a CPU and one of its modules. Most of it stands in their tables for only a scan or two. */
export function BackplaneMonitor({ cpu, module }: { cpu: string; module: string }): VNode {
  const query = {
    device: [cpu, module],
    type: Object.keys(COURSES),
    cursor: useParam('cursor'),
    limit: PAGE,
  };
  const page = useEvents(query, LIVE_REST_MS);
  const messagesOf = (events: readonly DecodedEvent[]): Message[] =>
    events
      .filter(({ device, data }) => device === module || data.module === module)
      .map((event) => ({ event, text: event.text.replace(`to ${module}: `, ''), ...COURSES[event.type] }));
  return <Sequence title="Backplane" lanes={[cpu, module]} page={page} messagesOf={messagesOf} />;
}
