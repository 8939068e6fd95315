import { eventType, hexSchema } from '@plctwin/device-kit';
import {
  ACSE_SERVICES,
  type AcsePrimitive,
  decodeMms,
  describeMms,
  isNegativeMms,
  type MmsDetail,
} from '@plctwin/protocols';
import * as z from 'zod';

const WITHOUT_PDU = {
  associate: 'Associate',
  accept: 'Accept',
  refuse: 'Refusal',
  data: 'empty PDU',
  release: 'Release request',
  released: 'Release response',
  abort: 'Abort',
} as const;

export function describePrimitive({ service, hex }: AcsePrimitive, detail?: MmsDetail): string {
  return hex === '' ? WITHOUT_PDU[service] : describeMms(decodeMms(hex), detail);
}

export function isNegative({ service, hex }: AcsePrimitive): boolean {
  return service === 'abort' || service === 'refuse' || (hex !== '' && isNegativeMms(decodeMms(hex)));
}

export const MmsEvent = eventType({
  type: 'mms.pdu',
  summary: 'An MMS PDU, or a step of its association that carries none, as the module sent or received it.',
  retained: true,
  data: z.strictObject({
    association: z.int().describe('Tells the associations of this module apart; never used twice'),
    connection: z
      .int()
      .nullable()
      .describe('The communication reference; null until a caller has been given one'),
    direction: z.enum(['sent', 'received']),
    hex: hexSchema.describe('The PDU in BER'),
    medium: z.enum(['ethernet', 'tcp']),
    partner: z.string().describe("A device's name, or the host:port of an outside peer"),
    role: z.enum(['caller', 'responder']).describe("This module's part in setting up the association"),
    service: z.enum(ACSE_SERVICES).describe('The ACSE or presentation service that carries it'),
  }),
  describe: (data) =>
    `${data.connection === null ? '' : `CR ${data.connection} `}${data.direction === 'sent' ? 'to' : 'from'} ` +
    `${data.partner}: ${describePrimitive(data)}`,
  isFault: ({ service, hex }) => isNegative({ service, hex }),
});

/** R500MAP manual, 6.4. */
export const CONNECTION_STATES = ['CON', 'DIS_CON', 'PEND'] as const;
export type ConnectionState = (typeof CONNECTION_STATES)[number];

export const ConnectionEvent = eventType({
  type: 'mms.connection',
  summary: 'A connection has been set up or has ended.',
  retained: true,
  data: z.strictObject({
    connection: z
      .int()
      .nullable()
      .describe('The communication reference; null for a caller that never got one'),
    fault: z.string().optional().describe('Why it ended, unless that was in good order'),
    partner: z.string(),
    state: z.enum(['CON', 'DIS_CON']),
  }),
  describe: ({ connection, fault, partner, state }) =>
    `${connection === null ? 'the call' : `CR ${connection}`} with ${partner} ` +
    (state === 'CON' ? 'is set up' : fault === undefined ? 'is released' : `has ended: ${fault}`),
  isFault: ({ fault }) => fault !== undefined,
});

export const SocketEvent = eventType({
  type: 'mms.socket',
  summary: 'What the module does to a TCP connection with an outside peer. It is carried out once committed.',
  data: z.discriminatedUnion('action', [
    z.strictObject({ action: z.literal('connect'), host: z.string(), port: z.int(), socket: z.string() }),
    z.strictObject({ action: z.literal('send'), hex: hexSchema, socket: z.string() }),
    z.strictObject({ action: z.literal('close'), socket: z.string() }),
  ]),
  describe: (data) => {
    if (data.action === 'connect') return `socket ${data.socket} connects to ${data.host}:${data.port}`;
    return `socket ${data.socket} ${data.action === 'send' ? `sends ${data.hex.length / 2} bytes` : 'closes'}`;
  },
});

export const MapModeEvent = eventType({
  type: 'map.mode',
  summary: 'The on-line/off-line switch of an R500MAP has been moved.',
  retained: true,
  data: z.strictObject({ mode: z.enum(['online', 'offline']) }),
  describe: ({ mode }) => `switched ${mode === 'online' ? 'on-line' : 'off-line'}`,
});
