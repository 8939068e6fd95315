import { eventType, type EventType, FrameEvent, hexSchema, toHex } from '@plctwin/device-kit';
import { type Context, SECOND } from '@plctwin/kernel';
import * as z from 'zod';
import { L1_BROADCAST, l1StationName } from './telegram';

/** How long a message may wait for its turn or for room: the CP 521 SI's time for an absent partner (table 4-8). */
export const L1_PATIENCE_US = 20 * SECOND;

const FAULTS = {
  'no-answer': 'it does not answer',
  busy: 'its receive mailbox stayed full',
  undeliverable: 'the master could not deliver it',
  'not-fetched': 'the master did not carry it in time',
  'no-room': 'the receive mailbox is full',
  'queue-full': 'too many messages are waiting',
  'power off': 'cut off by power off',
  'new parameters': 'cut off by new parameters',
  'no-route': 'there is no such station',
} as const;
export type L1Fault = keyof typeof FAULTS;

/** How a message ended. `peer` is the destination of one that was sent, and the source of one that was received. */
export interface L1Outcome {
  readonly direction: 'sent' | 'received';
  readonly peer: number;
  readonly data: readonly number[];
  readonly fault: L1Fault | null;
}

/** The module that uses the protocol. */
export interface L1User {
  hasRoom(): boolean;
  /** For the `frame` event: the manual's code for an outcome. */
  codeOf?(outcome: L1Outcome): number | undefined;
}

/**
 * A master or a slave. The device keeps the state and the Uart, calls `advance` first whenever anything rouses it,
 * and is due no later than `dueUs()`.
 */
export interface L1Station {
  dueUs(): number;
  /** Returns the messages that ended. Each is also emitted as a `frame` event. */
  advance(context: Context): L1Outcome[];
  /** False if there is no room for another job. */
  send(destination: number, data: readonly number[], context: Context): boolean;
  describe(): string;
}

export function emitL1Frame(
  outcome: L1Outcome,
  port: string,
  code: number | undefined,
  context: Context,
): void {
  const { direction, peer, data, fault } = outcome;
  const route = `${direction === 'sent' ? 'to' : 'from'} ${l1StationName(peer)}`;
  context.emit(FrameEvent, {
    ...(code === undefined ? {} : { code }),
    detail: fault ? `${route}: ${FAULTS[fault]}` : route,
    direction,
    hex: toHex(data),
    outcome: fault ? 'failed' : 'ok',
    port,
    protocol: 'SINEC L1',
  });
}

export const L1ForwardEvent = eventType({
  type: 'sinec.forward',
  summary: "The SINEC L1 master has passed one slave's message on to another, or to all.",
  data: z.strictObject({
    destination: z.int().describe(`${L1_BROADCAST} is a broadcast`),
    hex: hexSchema,
    outcome: z.enum(['ok', 'failed']),
    source: z.int(),
  }),
  describe: ({ source, destination, hex, outcome }) =>
    `${outcome === 'ok' ? 'forwards' : 'cannot forward'} ${hex.length / 2} bytes ` +
    `from ${l1StationName(source)} to ${l1StationName(destination)}`,
  isFault: ({ outcome }) => outcome === 'failed',
});

export const L1SlaveEvent = eventType({
  type: 'sinec.slave',
  summary: "A slave has begun to answer the SINEC L1 master's calls, or has stopped.",
  data: z.strictObject({ answering: z.boolean(), slave: z.int() }),
  describe: ({ slave, answering }) => `slave ${slave} ${answering ? 'answers' : 'no longer answers'}`,
  isFault: ({ answering }) => !answering,
});

/** For the `events` of every device that has an L1Master, beside FrameEvent. */
export const L1_EVENTS: readonly EventType[] = [L1ForwardEvent, L1SlaveEvent];
