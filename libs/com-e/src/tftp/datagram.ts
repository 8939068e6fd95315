import { eventType, hexSchema } from '@plctwin/device-kit';
import { MAX_UDP_DATA_BYTES } from '@plctwin/protocols';
import * as z from 'zod';

const endpointSchema = z.string().max(300).describe('host:port');

/** The input that the real UDP port records. */
export const outsideDatagramSchema = z
  .strictObject({ from: endpointSchema, hex: hexSchema.max(2 * MAX_UDP_DATA_BYTES) })
  .describe('A datagram that has come to the real TFTP port');
export type OutsideDatagram = z.output<typeof outsideDatagramSchema>;

export const DatagramEvent = eventType({
  type: 'datagram',
  summary: "A UDP datagram at a module's real port.",
  data: z.strictObject({
    destination: endpointSchema,
    detail: z.string().describe('What the datagram means'),
    direction: z.enum(['sent', 'received']),
    hex: hexSchema.describe('The UDP payload'),
    source: endpointSchema,
  }),
  describe: ({ direction, source, destination, detail }) =>
    `${direction === 'sent' ? `to ${destination}` : `from ${source}`}, ${detail}`,
  isFault: ({ detail }) => detail.startsWith('TFTP error'),
});

export function formatEndpoint(host: string, port: number): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}
