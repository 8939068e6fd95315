import { eventType, hexNumber, hexSchema } from '@plctwin/device-kit';
import * as z from 'zod';
import { describeRefusal, describeResponse } from '../function-modules/codes';
import { wordAscii } from '../memory/field';
import { ACCESS_FAULTS, type AccessFault } from './access';

/** What crosses the system bus. The ZS emits each, when it sends it or when it arrives there. */

const word = z.int().min(0).max(0xffff);
const moduleName = z.string().describe('The interface module');
const number = word.describe('The job number');
const hexWord = (value: number): string => hexNumber(value, 4);
const hexWords = (words: readonly number[]): string =>
  words
    .slice(0, words.findLastIndex(Boolean) + 1)
    .map((value) => hexWord(value).slice(0, -1))
    .join(' ');

export const JobInitEvent = eventType({
  type: 'job.init',
  summary: 'R5INIT has given the interface modules their numbers.',
  data: z.strictObject({
    modules: z.array(z.string().nullable()).describe('The interface modules 0 to 4'),
    result: word.describe("R5INIT's P5"),
  }),
  describe: ({ modules, result }) =>
    `R5INIT, result ${hexWord(result)}${modules.map((name, at) => (name === null ? '' : `, ${at} = ${name}`)).join('')}`,
  isFault: ({ result }) => result !== 0,
});

export const JobRequestEvent = eventType({
  type: 'job.request',
  summary: 'R5REQ has handed a job to an interface module, or asked it to abort one.',
  data: z.strictObject({
    abort: z.literal(true).optional(),
    channel: z.int(),
    module: moduleName,
    number,
    words: z.array(word).describe('The job block, DW0 to DW15'),
  }),
  describe: ({ abort, channel, module, number, words }) =>
    `${abort ? 'abort ' : ''}job ${hexNumber(number)} on ${module}, channel ${channel}${abort ? '' : `: ${hexWords(words.slice(3))}`}`,
});

export const JobRefusedEvent = eventType({
  type: 'job.refused',
  summary: 'R5REQ has written a new error into the first word of a job block.',
  data: z.strictObject({ block: z.string().describe('Where the job block starts'), number, result: word }),
  describe: ({ block, number, result }) =>
    `job ${hexNumber(number)} at ${block} refused with ${hexWord(result)}: ${describeRefusal(result)}`,
  isFault: () => true,
});

export const JobStartedEvent = eventType({
  type: 'job.started',
  summary: 'An interface module has taken a job from its queue.',
  data: z.strictObject({ module: moduleName, number }),
  describe: ({ module, number }) => `job ${hexNumber(number)} is being processed on ${module}`,
});

export const JobResultEvent = eventType({
  type: 'job.result',
  summary: 'A job has ended, and R5CON can fetch its result.',
  data: z.strictObject({
    error: word.describe("R5CON's P4: error class and code"),
    module: moduleName,
    number,
    status: word.describe("R5CON's P3: job status and PLC response"),
  }),
  describe: ({ error, module, number, status }) =>
    `job ${hexNumber(number)} on ${module} ` +
    (status === 0
      ? 'ended without fault'
      : `ended with status ${hexWord(status)}, error ${hexWord(error)}: ${describeResponse(status)}`),
  isFault: ({ status }) => status > 0xff,
});

export const IndicationEvent = eventType({
  type: 'job.indication',
  summary: 'An interface module has left a message for R5IND.',
  data: z.strictObject({ module: moduleName, words: z.array(word) }),
  describe: ({ module, words }) =>
    `${module} indicates ${JSON.stringify(wordAscii(words[1]))} on reference ${words[0]} ${hexWords(words.slice(2))}`.trim(),
});

export const BusTransferEvent = eventType({
  type: 'bus.transfer',
  summary: 'An interface module has read or written the memory of a ZS, or was refused.',
  data: z.strictObject({
    bytes: z.int(),
    fault: z.enum(Object.keys(ACCESS_FAULTS) as AccessFault[]).optional(),
    field: z.string().describe('The first byte, as in DM10.D4'),
    hex: hexSchema.describe('What the memory holds afterwards; nothing after a fault'),
    module: moduleName,
    operation: z.enum(['read', 'write', 'mask']),
  }),
  describe: ({ bytes, fault, field, module, operation }) =>
    `${module} ${fault ? `cannot ${operation}` : `${operation}s`} ${bytes} byte${bytes === 1 ? '' : 's'} at ${field}` +
    (fault ? `: ${ACCESS_FAULTS[fault]}` : ''),
  isFault: ({ fault }) => fault !== undefined,
});

export const SYSTEM_BUS_EVENTS = [
  JobInitEvent,
  JobRequestEvent,
  JobRefusedEvent,
  JobStartedEvent,
  JobResultEvent,
  IndicationEvent,
  BusTransferEvent,
];
