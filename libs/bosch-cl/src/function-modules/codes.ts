import { jobFailure } from '../bus/system-bus';

/**
 * The results of the standard function modules. The manuals list error codes (low byte) and PLC responses (high
 * byte) apart; the pairs are the twin's.
 */

/** R5INIT's P5 (R500 manual, 4.2.2; R500MAP manual, 8.2). Bits 0 to 4 mark the modules that are not there. */
export const INIT_RESULT = { ok: 0, moduleFault: 0x30, badParameter: 0x92 } as const;
export const NO_MODULE = 0xffff;

/** R5REQ's P4 (R500 manual, 5.2.2). */
export const REQUEST_RESULT = {
  ok: 0,
  noJobBit: 0x0001,
  noDataModule: 0x0202,
  badIndex: 0x0302,
  tooShort: 0x0203,
  badOffset: 0x0304,
} as const;

/** DW0 of a job block (R500 manual, 5.3.1; COM-E manual, 5.3.1). `perModule` codes have the module's number added. */
export const REFUSALS = {
  processing: { code: 0x0101, text: 'the job is already being processed' },
  queued: { code: 0x0102, text: 'the job is already in the queue' },
  unconfirmed: { code: 0x0603, text: 'R5CON has not fetched the last result of this job' },
  badChannel: { code: 0x0304, text: 'wrong channel number' },
  badModule: { code: 0x0305, text: 'wrong interface number' },
  badNumber: { code: 0x0306, text: 'there is no such job to abort' },
  cannotAbort: { code: 0x0607, text: 'the job has ended and cannot be aborted' },
  noFreeChannel: { code: 0x0108, text: 'no job channel is free for this number' },
  notInitialised: { code: 0x0410, text: 'R5INIT has not set up this interface', perModule: true },
  notInTable: { code: 0x0820, text: 'the interface is not in the system table', perModule: true },
  moduleFault: { code: 0x0830, text: 'the interface module does not answer' },
  /** For a channel other than 0 on an R500MAP, whose manual reserves 04H (9.3). */
  badParameter: { code: 0x0392, text: 'invalid command parameter' },
  noProtocol: { code: 0x07d0, text: 'no protocol is loaded on that channel' },
  queueFull: { code: 0x01d1, text: "the module's job queue is full" },
  initNotCalled: { code: 0x04d4, text: 'R5INIT has not been called' },
} as const;
export type Refusal = keyof typeof REFUSALS;

export const INTERFACES = 5;
export const ABORT_BIT = 0x8000;
/** R5CON's P1 and P2 (R500 manual, 6.2.1). */
export const WILDCARD = { highestEnded: 0xffff, allEnded: 0xfffe } as const;

/** R5CON's own results (R500 manual, 6.2.2; R500MAP manual, 10.2). */
const FUNCTION_MODULE_CLASS = 0xff;
export const CONFIRMATION = {
  notInitialised: jobFailure(0x04, FUNCTION_MODULE_CLASS, 0x01),
  badNumber: jobFailure(0x0a, FUNCTION_MODULE_CLASS, 0x03),
  badModule: jobFailure(0x0a, FUNCTION_MODULE_CLASS, 0x05),
  notInTable: jobFailure(0x08, FUNCTION_MODULE_CLASS, 0x06),
  moduleFault: jobFailure(0x40, FUNCTION_MODULE_CLASS, 0x30),
  noJob: { status: 0x0400, error: 0 },
  /** Only the R500MAP manual gives this case an error word. */
  noMapJob: { status: 0x0400, error: 0xff04 },
} as const;

/** R5IND's P4 (R500MAP manual, 11.2). */
export const INDICATION_RESULT = {
  messages: 0,
  noMessages: 0x0001,
  notInitialised: 0x0203,
  noDataModule: 0x0204,
  tooShort: 0x0205,
  badModule: 0x0306,
  badOffset: 0x0307,
  badIndex: 0x0308,
} as const;
export const RING_MESSAGES = 8;

/** The low byte of R5CON's P3 (R500 manual, figure 6-3). */
const RESPONSES: Readonly<Record<number, string | undefined>> = {
  0x01: 'try again',
  0x02: 'change the PLC program',
  0x03: 'check the job parameters',
  0x04: 'call R5INIT again',
  0x05: 'call R5REQ again',
  0x06: 'call R5CON again',
  0x07: 'load the protocol again',
  0x08: 'check the configuration',
  0x09: 'repeat the job',
  0x0a: "check R5CON's parameters",
  0x10: 'it was aborted',
  0x20: 'less data than asked for',
  0x30: 'connect again',
  0x40: 'reset the module',
};

export function describeResponse(status: number): string {
  return RESPONSES[status & 0xff] ?? 'no advice';
}

export function describeRefusal(result: number): string {
  const found = Object.values(REFUSALS).find(
    (refusal) => result >= refusal.code && result < refusal.code + ('perModule' in refusal ? INTERFACES : 1),
  );
  return found?.text ?? 'unknown';
}
