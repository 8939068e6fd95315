import { readFileSync } from 'node:fs';
import { addressSchema, BadInput, nameSchema } from '@plctwin/device-kit';
import { type ConnectionOptions, credsAuthenticator } from 'nats';
import * as z from 'zod';

export const MAX_SHARDS = 64;

export const natsEnvironment = z.object({
  NATS_URL: z.string().default('nats://127.0.0.1:4222'),
  NATS_USER: z.string().optional(),
  NATS_PASSWORD: z.string().optional(),
  NATS_CREDS: z.string().optional(),
  NATS_CA: z.string().optional(),
  NATS_CERT: z.string().optional(),
  NATS_KEY: z.string().optional(),
  /** Keeps the services of twins that share one NATS apart. */
  PLCTWIN_SITE: nameSchema.default('twin'),
});
export type NatsEnvironment = z.output<typeof natsEnvironment>;

/** What every service reads. docs/operating.md describes each variable. */
export const serviceEnvironment = natsEnvironment.extend({
  /** A number, or the name of a StatefulSet's pod, which ends in one. */
  PLCTWIN_SHARD: z
    .string()
    .regex(/(^|-)\d+$/, 'must be or end in a number')
    .transform((text) => Number(text.split('-').at(-1)))
    .default(0),
  PLCTWIN_SHARDS: z.coerce.number().int().min(1).max(MAX_SHARDS).default(1),
  PLCTWIN_HTTP: addressSchema.prefault('127.0.0.1:0'),
  PLCTWIN_LOG: z.enum(['debug', 'info', 'warn', 'error']).default('info'),
});
export type ServiceEnvironment = z.output<typeof serviceEnvironment>;

/** The injection token of a service's checked environment. */
export const ENVIRONMENT = Symbol('environment');

/** Throws BadInput that names each wrong variable, but never its value, which may be a secret. */
export function readEnvironment<T>(schema: z.ZodType<T>, variables: NodeJS.ProcessEnv = process.env): T {
  const result = schema.safeParse(Object.fromEntries(Object.entries(variables).filter(([, value]) => value)));
  if (result.success) return result.data;
  throw new BadInput(
    result.error.issues.map(({ path, message }) => ({
      file: `$${String(path[0] ?? 'ENV')}`,
      cause: message,
    })),
  );
}

/** NATS_URL may list several servers, and may hold `user:password@` or `token@`. */
export function connectionOptions(environment: NatsEnvironment): ConnectionOptions {
  const { NATS_URL, NATS_USER, NATS_PASSWORD, NATS_CREDS, NATS_CA, NATS_CERT, NATS_KEY } = environment;
  const texts = NATS_URL.split(',').map((url) => (url.includes('://') ? url.trim() : `nats://${url.trim()}`));
  if (!texts.every((text) => URL.canParse(text))) throw new BadInput('NATS_URL is not a list of URLs');
  const urls = texts.map((text) => new URL(text));
  const user = NATS_USER ?? decodeURIComponent(urls[0].username);
  const pass = NATS_PASSWORD ?? decodeURIComponent(urls[0].password);
  return {
    servers: urls.map(({ host }) => host),
    ...(user && (pass ? { user, pass } : { token: user })),
    ...(NATS_CREDS && { authenticator: credsAuthenticator(readFileSync(NATS_CREDS)) }),
    ...((NATS_CA ?? NATS_CERT ?? urls[0].protocol === 'tls:') && {
      tls: { caFile: NATS_CA, certFile: NATS_CERT, keyFile: NATS_KEY },
    }),
  };
}
