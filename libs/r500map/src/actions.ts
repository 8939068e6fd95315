import { hexSchema, MAX_SEND_BYTES, type Values, valuesSchema } from '@plctwin/device-kit';
import * as z from 'zod';
import { CONNECTION_STATES } from './events';

const socketId = z.string().min(1).max(64);
const note = z.string().max(200);

/** What happens on a TCP connection with an outside peer. The module's service records these; a scenario can play them. */
const socketSchema = z.union([
  /** A client has called. A new `listener` means that the service has restarted, and the older sockets are gone. */
  z.strictObject({ id: socketId, accepted: note, listener: socketId.optional() }),
  z.strictObject({ id: socketId, connected: z.literal(true) }),
  z.strictObject({ id: socketId, hex: hexSchema.max(2 * MAX_SEND_BYTES) }),
  z.strictObject({ id: socketId, closed: note }),
]);
export type SocketNews = z.output<typeof socketSchema>;

const POSITIONS = ['online', 'offline', 'reset', 'power-off', 'power-on'] as const;

export interface MapAction {
  readonly switch?: (typeof POSITIONS)[number];
  readonly socket?: SocketNews;
  readonly expect?: Values;
}

export const CONNECTION_OPERAND = /^CR ?(\d{1,3})$/i;

export const mapActions: z.ZodType<MapAction> = z.strictObject({
  switch: z.enum(POSITIONS).optional(),
  socket: socketSchema.optional(),
  expect: valuesSchema((operand, value) => {
    if (operand === 'display') return undefined;
    if (!CONNECTION_OPERAND.test(operand))
      return `"${operand}" is neither display nor a connection such as CR1`;
    return CONNECTION_STATES.some((state) => state === value)
      ? undefined
      : `a connection is ${CONNECTION_STATES.join(', ')}`;
  }).optional(),
});
