import { eventSubject, LIVE_PREFIX, STREAM } from '@plctwin/bus';
import { EVENT_TYPES } from '@plctwin/plant';
import { VERSION } from '@plctwin/record';
import * as z from 'zod';
import { cellStatusSchema } from '../mes/cell-status';
import { commandSchema, confirmationSchema } from '../mes/commands.service';
import { eventSchema, jsonSchema, refusalSchema } from './event-schemas';

const PARAMETERS: Readonly<Record<string, string>> = {
  plant: "The plant's name",
  device: 'A device or link of the plant file',
  cell: 'A cell, which is named after its first device',
  name: "The tag's name",
};

const published = { run: z.string(), time: z.string().describe('t as a calendar time, ISO 8601') };
const cloudEventHeaders = z.object({
  'ce-specversion': z.literal('1.0'),
  'ce-id': z.string(),
  'ce-source': z.string(),
  'ce-type': z.string(),
  'ce-time': z.string(),
});

/** The NATS subjects, from the event declarations. */
export function asyncApiDocument(): object {
  const sent = [
    ...[...EVENT_TYPES.values()].map((event) => ({
      id: event.type,
      address: eventSubject(LIVE_PREFIX, '{plant}', '{device}', event.type, '{name}'),
      summary: `${event.summary}${event.retained ? ` Also kept in the JetStream stream ${STREAM}.` : ''}`,
      payload: eventSchema(event).extend(published),
    })),
    {
      id: 'status',
      address: eventSubject(LIVE_PREFIX, '{plant}', '{cell}', 'status', ''),
      summary: "Every two seconds: whether a cell's values are current.",
      payload: cellStatusSchema,
    },
  ];
  const to = (id: string): object => ({ $ref: `#/channels/${id}` });
  return {
    asyncapi: '3.0.0',
    info: { title: 'plctwin on NATS', version: VERSION },
    defaultContentType: 'application/json',
    channels: {
      ...Object.fromEntries(
        sent.map(({ id, address, payload }) => [id, channel(address, payload, cloudEventHeaders)]),
      ),
      command: channel('cmd.{plant}.{device}', commandSchema),
      reply: channel(null, z.union([confirmationSchema, refusalSchema])),
    },
    operations: {
      ...Object.fromEntries(
        sent.map(({ id, summary }) => [id, { action: 'send', summary, channel: to(id) }]),
      ),
      command: {
        action: 'receive',
        summary: 'A scenario step without at and device. It is answered once it is committed.',
        channel: to('command'),
        reply: { channel: to('reply') },
      },
    },
  };
}

function channel(address: string | null, payload: z.ZodType, headers?: z.ZodType): object {
  const names = [...(address ?? '').matchAll(/\{(\w+)\}/g)].map(([, name]) => name);
  return {
    address,
    ...(names.length > 0 && {
      parameters: Object.fromEntries(names.map((name) => [name, { description: PARAMETERS[name] }])),
    }),
    messages: {
      message: {
        payload: jsonSchema(payload, 'draft-7'),
        headers: headers && jsonSchema(headers, 'draft-7'),
      },
    },
  };
}
