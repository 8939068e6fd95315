import { busModuleOptions } from '@plctwin/bosch-cl';
import { addressSchema, choice, durationSchema, nameSchema } from '@plctwin/device-kit';
import { MS, SECOND } from '@plctwin/kernel';
import { USUAL_ISO_ADDRESS } from '@plctwin/protocols';
import * as z from 'zod';
import { LIMITS, MIN_PDU_BYTES } from '../limits';

/** What the MAP configurator loads into the module (R500MAP manual, 12), as it stands in the plant file. */

const HOUR = 3600 * SECOND;

const identifier = z
  .string()
  .regex(
    /^[A-Za-z_$][\w$]{0,31}$/,
    'an MMS name has 1 to 32 letters, digits, _ and $, and no digit in front',
  );

const numberKey = (max: number): z.ZodString =>
  z
    .string()
    .refine((key) => /^(0|[1-9]\d*)$/.test(key) && Number(key) <= max, `must be a number from 0 to ${max}`);

const selector = (maxBytes: number): z.ZodType<string, string> =>
  z
    .string({ error: 'put the hex digits in quotes, as in "0001"' })
    .regex(new RegExp(`^([0-9a-fA-F]{2}){1,${maxBytes}}$`), `must be 1 to ${maxBytes} pairs of hex digits`)
    .transform((hex) => hex.toUpperCase());

const visible = (length: number): z.ZodString =>
  z
    .string()
    .max(length)
    .regex(/^[ -~]*$/, 'may hold only printable ASCII');

const typeText = z
  .string()
  .max(100)
  .describe(
    'boolean, integer8/16/32, unsigned8/16/32, float, double, "bit-string N", "octet-string N", "visible-string N" or a name under types; [N] behind it makes an array',
  );
const zs = z
  .int()
  .min(0)
  .max(LIMITS.vmds - 1)
  .optional()
  .describe('The ZS that is its VMD; by default the one of `plc`');
const reference = z.int().min(0).max(0xff);

const typeEntry = z
  .strictObject({
    index: z.int().min(0).max(0xffff).optional().describe('The type index by which jobs name it'),
    type: typeText.optional(),
    structure: z.record(identifier, typeText).optional().describe('Its members, in the order of memory'),
  })
  .refine(
    ({ type, structure }) => (type === undefined) !== (structure === undefined),
    'needs either type or structure',
  );

const objectEntry = z.strictObject({
  name: identifier
    .optional()
    .describe('Its MMS name, by default its key; two VMDs or connections may use the same'),
  at: z.string().describe('Where it starts, such as DM10.D4, M2, DF100, or M4.0 for a boolean'),
  type: typeText,
  index: z.int().min(0).max(0xffff).optional().describe('The index by which jobs and R5IND name it'),
  zs,
  sync: z.string().optional().describe('Its coordination marker, such as M10.0'),
  connection: reference.optional().describe('Makes it association-specific: only this connection sees it'),
});

const connectionEntry = z
  .strictObject({
    partner: nameSchema.optional().describe('Another R500MAP on the same Ethernet link'),
    partnerConnection: reference
      .optional()
      .describe("The partner's number for this connection, where that is not plain"),
    connect: addressSchema.optional().describe('An outside MMS server, as host:port'),
    called: z
      .strictObject({
        transport: selector(32).default('0001'),
        session: selector(16).default(USUAL_ISO_ADDRESS.session),
        presentation: selector(16).default(USUAL_ISO_ADDRESS.presentation),
        apTitle: z
          .string()
          .regex(/^[0-2]\.[1-3]?\d(\.\d{1,9}){1,14}$/, 'must be an object identifier such as 1.1.1.999.1')
          .default(USUAL_ISO_ADDRESS.apTitle),
        aeQualifier: z.int().min(0).max(0x7fffffff).default(USUAL_ISO_ADDRESS.aeQualifier),
      })
      .prefault({})
      .describe("The outside server's selectors and title"),
    selector: selector(16)
      .optional()
      .describe('Takes the outside client that calls this presentation selector'),
    zs,
    timeout: durationSchema(10 * MS, HOUR)
      .prefault('10s')
      .describe('How long a job may wait for its answer'),
    pduSize: z.int().min(MIN_PDU_BYTES).max(LIMITS.pduBytes).default(LIMITS.pduBytes).describe('In bytes'),
    outstanding: z
      .int()
      .min(1)
      .max(LIMITS.outstanding)
      .default(LIMITS.outstanding)
      .describe('Services under way at once, in each direction'),
  })
  .refine(
    ({ partner, connect, selector }) =>
      [partner, connect, selector].filter((one) => one !== undefined).length === 1,
    'needs exactly one of partner, connect and selector',
  );

const nameEntry = z.strictObject({
  name: identifier.describe("The variable's name at the partner"),
  type: typeText,
  scope: choice('vmd', 'association').default('vmd'),
  domain: identifier.optional().describe('For a domain-specific variable of an outside server'),
  connection: reference.optional().describe('The connection on which it is valid; by default every one'),
});

export const mapOptions = z.strictObject({
  ...busModuleOptions,
  listen: addressSchema.optional().describe('Where outside clients reach it, with MMS over RFC 1006'),
  idle: durationSchema(SECOND, 8760 * HOUR)
    .prefault('10min')
    .describe('How long an outside client may be silent before it is aborted'),
  identity: z
    .strictObject({
      vendor: visible(64).default('Bosch'),
      model: visible(16).default('R500MAP'),
      revision: visible(16).default('plctwin'),
    })
    .prefault({})
    .describe('What it answers to Identify'),
  types: z.record(identifier, typeEntry).default({}).describe('Named types'),
  objects: z
    .record(identifier, objectEntry)
    .default({})
    .describe('The object dictionary: its variables, by name'),
  connections: z
    .record(numberKey(0xff), connectionEntry)
    .default({})
    .describe('The connection list, by communication reference'),
  names: z
    .record(numberKey(0xffff), nameEntry)
    .default({})
    .describe("The name list: the partners' variables, by the index that jobs use"),
});
export type MapOptions = z.output<typeof mapOptions>;
