import { eventType, type EventType, FrameEvent } from '@plctwin/device-kit';
import * as z from 'zod';

export const Notice3964Event = eventType({
  type: 'procedure.notice',
  summary:
    'The 3964(R) procedure left its usual course: it sent NAK, tried again, or met an initiation conflict.',
  data: z.strictObject({
    action: z.enum(['NAK', 'retry', 'conflict']),
    port: z.string(),
    reason: z.string(),
  }),
  describe: ({ action, reason }) => `${action}: ${reason}`,
  isFault: ({ action }) => action !== 'conflict',
});

/** For the `events` of every device that has a Procedure3964. */
export const EVENTS_3964: readonly EventType[] = [FrameEvent, Notice3964Event];
