import { FIELD_TYPE, type FieldOperand, parseFieldOperand } from '@plctwin/bosch-cl';
import { bytesOf, plainValue, sendSchema, suggestion, type Value, valuesSchema } from '@plctwin/device-kit';
import {
  BUEP19E_IDENTIFY,
  BUEP19E_INPUT,
  BUEP19E_OUTPUT,
  type Buep19eCommand,
  ipText,
  MAX_UDP_DATA_BYTES,
} from '@plctwin/protocols';
import * as z from 'zod';
import { READ_MODE } from '../buep-e/mode-command';

/** What a scenario can have a PC do, and the BUEP-E commands that this comes to. */

export const PC_READINGS = ['result', 'hex', 'value', 'pending'] as const;

const MAX_WRITE_BYTES = 1024;
const OPERAND = { byte: 0, byteMask: 4 } as const;
const WITH_IDENTIFICATION_CODE = 0x0100;
const NO_COORDINATION = 0xffff;
const VERBS = ['read', 'write', 'set', 'ask', 'newPassword', 'ping', 'get', 'send'] as const;

type FieldArea = keyof typeof FIELD_TYPE;

function reachable(text: string): FieldOperand | string {
  const operand = parseFieldOperand(text);
  if (typeof operand === 'string' || operand.area in FIELD_TYPE) return operand;
  return `"${text}": BUEP-E reaches only DM, DF, DB and M`;
}

const startSchema = z.string().superRefine((text, context) => {
  const operand = reachable(text);
  const cause =
    typeof operand === 'string' ? operand : operand.bits === 1 && `"${text}" must be a byte or a word`;
  if (cause) context.addIssue({ code: 'custom', message: cause });
});

function valueFault(text: string, value: Value): string | undefined {
  const operand = reachable(text);
  if (typeof operand === 'string') return operand;
  const [least, most] = [operand.bits === 1 ? 0 : -(2 ** (operand.bits - 1)), 2 ** operand.bits - 1];
  const fits = typeof value === 'number' && Number.isInteger(value) && value >= least && value <= most;
  return fits ? undefined : `takes a whole number from ${least} to ${most}`;
}

function readingFault(name: string): string | undefined {
  if (PC_READINGS.some((known) => known === name)) return undefined;
  return `a PC has no "${name}"${suggestion(name, PC_READINGS) || `; it has ${PC_READINGS.join(', ')}`}`;
}

export const passwordSchema = z.string().min(1).max(100);
export const blockSchema = z.int().min(0).max(0xffff);

const stepSchema = z.strictObject({
  server: ipText.optional().describe("The IP address that this step goes to; by default the PC's `server`"),
  block: blockSchema.optional().describe("The block address of the ZS; by default the PC's `block`"),
  coordination: z.int().min(0).max(0xffff).optional().describe('As PW13 of a job; by default none'),
  password: passwordSchema.optional().describe('The password that the PC gives from now on'),
  read: startSchema.optional().describe('Reads from this operand on'),
  bytes: z
    .int()
    .min(0)
    .max(0xffff)
    .optional()
    .describe("How much `read` reads; by default the operand's size"),
  write: startSchema.optional().describe('Writes `data` from this operand on'),
  data: sendSchema.optional(),
  set: valuesSchema(valueFault)
    .optional()
    .describe('Writes words, bytes and bits, each with a request of its own'),
  ask: z.enum(['identification', 'mode']).optional(),
  newPassword: passwordSchema.optional().describe("Changes the module's password"),
  ping: z.literal(true).optional(),
  get: z
    .string()
    .max(200)
    .regex(/^[ -~]*$/, 'must be printable ASCII')
    .optional()
    .describe('Reads this file by TFTP'),
  send: sendSchema.optional().describe('Sends one UDP datagram as it is'),
  port: z.int().min(1).max(0xffff).optional().describe('The UDP port for `send`; by default that of BUEP-E'),
  expect: valuesSchema(readingFault).optional(),
});
export type PcStep = z.output<typeof stepSchema>;

export function pcStepSchema(hasServer: boolean): z.ZodType<PcStep> {
  return stepSchema.superRefine((step, context) => {
    const complain = (key: string, message: string): void =>
      context.addIssue({ code: 'custom', path: [key], message });
    const verb = VERBS.find((verb) => verb in step);
    if (verb && !hasServer && !step.server) complain(verb, 'needs a `server`, here or in the plant file');
    for (const key of ['server', 'block', 'coordination'])
      if (!verb && key in step) complain(key, 'goes with a request');
    for (const [key, needed] of Object.entries({ bytes: 'read', data: 'write', write: 'data', port: 'send' }))
      if (key in step && !(needed in step)) complain(key, `needs \`${needed}\``);
    for (const [key, most] of [
      ['data', MAX_WRITE_BYTES],
      ['send', MAX_UDP_DATA_BYTES],
    ] as const)
      if (bytesOf(step[key] ?? {}).length > most) complain(key, `takes at most ${most} bytes`);
  });
}

export interface PcCommand {
  readonly command: Buep19eCommand;
  readonly data: readonly number[];
}

/** Writes go first, so that a read in the same step sees them. */
export function commandsOf(step: PcStep, defaultBlock: number): PcCommand[] {
  const { block: blockAddress = defaultBlock, coordination = NO_COORDINATION } = step;
  const common = {
    blockAddress,
    operand: OPERAND.byte,
    processMarker: coordination >> 8,
    fieldMarker: coordination & 0xff,
  };
  const read = (place: Pick<Buep19eCommand, 'code' | 'attribute' | 'offset'>, count: number): PcCommand => ({
    command: { ...common, ...place, direction: BUEP19E_INPUT, count },
    data: [],
  });
  const write = (operand: FieldOperand, data: number[]): PcCommand => {
    const amount = operand.bits === 1 ? { operand: OPERAND.byteMask, count: 1 } : { count: data.length };
    return { command: { ...common, ...placeOf(operand), ...amount, direction: BUEP19E_OUTPUT }, data };
  };

  const commands = Object.entries(step.set ?? {}).map(([text, value]) =>
    write(checked(text), bytesOfValue(checked(text), Number(plainValue(value)))),
  );
  if (step.write && step.data) commands.push(write(checked(step.write), bytesOf(step.data)));
  if (step.read) commands.push(read(placeOf(checked(step.read)), step.bytes ?? checked(step.read).bits / 8));
  if (step.ask === 'mode') commands.push(read({ code: READ_MODE, attribute: 0, offset: 0 }, 2));
  if (step.ask === 'identification')
    commands.push(read({ code: BUEP19E_IDENTIFY, attribute: WITH_IDENTIFICATION_CODE, offset: 0 }, 8));
  return commands;
}

/** For an operand that the schema has accepted. */
function checked(text: string): FieldOperand {
  return parseFieldOperand(text) as FieldOperand;
}

function placeOf({
  area,
  index,
  offset,
}: FieldOperand): Pick<Buep19eCommand, 'code' | 'attribute' | 'offset'> {
  return { code: FIELD_TYPE[area as FieldArea], attribute: area === 'DF' ? 0xffff : index, offset };
}

/** For a bit, the set mask and the reset mask. */
function bytesOfValue({ bits, bit = 0 }: FieldOperand, value: number): number[] {
  if (bits === 1) return value ? [1 << bit, 0] : [0, 1 << bit];
  return [value & 0xff, (value >> 8) & 0xff].slice(0, bits / 8);
}
