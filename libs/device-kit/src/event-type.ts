import { canonical, type EventKind, INPUT } from '@plctwin/kernel';
import * as z from 'zod';
import { hexSchema } from './schemas';

/** An event type is declared once. Validation, AsyncAPI, the docs and the decoded view all come from this. */
export interface EventType<Data = object> extends EventKind<Data> {
  readonly summary: string;
  readonly data: z.ZodType<Data>;
  /** Also kept in the JetStream stream TWIN, for an MES that was away. */
  readonly retained?: boolean;
  /** One line for an engineer: "job 30H, print text 9". */
  describe(data: Data): string;
  /** Marks the event as a fault on timelines and in stories. */
  isFault?(data: Data): boolean;
}

export function eventType<Data extends object>(declaration: EventType<Data>): EventType<Data> {
  return declaration;
}

export const InputEvent = eventType({
  type: INPUT,
  summary: 'A scenario step, a command or bytes from outside, and who sent it.',
  data: z.looseObject({ by: z.string(), id: z.string().optional() }),
  describe: ({ by, id: _id, ...action }) =>
    `${Object.entries(canonical(action))
      .map(([verb, value]) => `${verb} ${typeof value === 'string' ? value : JSON.stringify(value)}`)
      .join(', ')} (by ${by})`,
  isFault: (data) => 'fault' in data,
});

export const FrameEvent = eventType({
  type: 'frame',
  summary: 'A whole message that was sent or received, with its outcome.',
  retained: true,
  data: z.strictObject({
    code: z.int().optional().describe("The manual's code for the outcome, where it has one"),
    detail: z.string().optional().describe('What the message means, or why it failed'),
    direction: z.enum(['sent', 'received']),
    hex: hexSchema.describe('The user data, without framing'),
    outcome: z.enum(['ok', 'failed']),
    port: z.string(),
    protocol: z.string(),
  }),
  describe: ({ protocol, direction, outcome, hex, detail }) =>
    `${protocol} frame of ${hex.length / 2} byte${hex.length === 2 ? '' : 's'} ${outcome === 'ok' ? '' : 'not '}${direction}` +
    (detail === undefined ? '' : `: ${detail}`),
  isFault: ({ outcome }) => outcome === 'failed',
});

export const DisplayEvent = eventType({
  type: 'display',
  summary: "What a module's status display shows, at power-on and then on change.",
  data: z.strictObject({ display: z.string(), meaning: z.string(), text: z.string() }),
  describe: ({ display, text, meaning }) => `${display} shows "${text}": ${meaning}`,
});
