import { serviceEnvironment } from '@plctwin/bus';
import { addressSchema } from '@plctwin/device-kit';
import * as z from 'zod';

export const gatewayEnvironment = serviceEnvironment.extend({
  DATABASE_URL: z.string(),
  PLCTWIN_HTTP: addressSchema.prefault('127.0.0.1:8080'),
  PLCTWIN_TOKEN: z.string().min(16),
  PLCTWIN_RUN: z.string().optional(),
  PLCTWIN_STREAM_REPLICAS: z.coerce.number().int().min(1).max(5).default(1),
  PLCTWIN_STREAM_MAX_MB: z.coerce.number().int().min(1).optional(),
  PLCTWIN_STREAM_PER_SUBJECT: z.coerce.number().int().min(1).default(100_000),
});
export type GatewayEnvironment = z.output<typeof gatewayEnvironment>;
