import { nameSchema } from '@plctwin/device-kit';
import * as z from 'zod';

/**
 * A bundle is JSON Lines in gzip: the header, a line for each file of the plant, each cell's events in turn, and a
 * seal over all of that. It holds no snapshot, since those are a cache, and no path in it is ever opened.
 */

export const BUNDLE_FORMAT = 'plctwin-bundle';
export const BUNDLE_VERSION = 1;

export const GIB = 2 ** 30;
export const BUNDLE_LIMITS = {
  /** Unpacked. The user may raise this one. */
  bytes: 32 * GIB,
  lineBytes: 64 * 2 ** 20,
  plantBytes: 256 * 2 ** 20,
  files: 50_000,
  cells: 50_000,
  nesting: 128,
} as const;

const text = z
  .string()
  .max(4096)
  .regex(/^[^\0]*$/);
const digest = z.string().regex(/^[0-9a-f]{64}$/);
const count = z.int().min(0);
/** Ten thousand years from 1970, so that each time has a calendar date. */
const MAX_MS = 253_402_300_800_000;

export const runIdSchema = z
  .string()
  .regex(
    /^(?!latest$)[a-z0-9-]{1,40}$/,
    'an id has 1 to 40 lower-case letters, digits and hyphens, and is not "latest"',
  );

export const headerSchema = z.object({
  format: z.literal(BUNDLE_FORMAT),
  formatVersion: z.literal(BUNDLE_VERSION),
  run: runIdSchema,
  plant: nameSchema,
  /** The release that recorded the run. */
  version: text,
  created: z.iso.datetime(),
  parent: runIdSchema.nullable(),
  origin: z.looseObject({}).nullable(),
  startMs: z.int().min(-MAX_MS).max(MAX_MS),
  untilUs: count.nullable(),
  entry: text,
  files: count.max(BUNDLE_LIMITS.files),
  cells: z
    .array(
      z.object({
        cell: nameSchema,
        seq: count,
        head: digest,
        committedUs: count,
        closed: z.boolean(),
        failure: z.string().nullable(),
      }),
    )
    .max(BUNDLE_LIMITS.cells),
  steps: z.array(z.object({ t: count, device: nameSchema, data: z.looseObject({}) })),
});
export type BundleHeader = z.output<typeof headerSchema>;

export const fileSchema = z.object({ path: text, base64: z.string() });

export const eventLineSchema = z.object({
  cell: z.string(),
  seq: count,
  t: count,
  device: z.string(),
  type: z.string().regex(/^[\w.-]{1,100}$/),
  data: z.custom<Record<string, unknown>>(
    (data) => typeof data === 'object' && data !== null && !Array.isArray(data),
    'must be a mapping of keys to values',
  ),
});

/** The SHA-256 of every line before it. */
export const sealSchema = z.object({ sha256: digest });
