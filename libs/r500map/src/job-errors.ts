import { jobFailure, type JobResult } from '@plctwin/bosch-cl';
import type { MmsProblem } from '@plctwin/protocols';

/** What R5CON reports (R500MAP manual, 10.2). The manual lists responses and errors apart; the pairs are assumed. */

const RESPONSE = {
  correctParameters: 0x03,
  checkConfiguration: 0x08,
  repeat: 0x09,
  repeatTerminated: 0x10,
  initiateAgain: 0x30,
} as const;

const CLASS = {
  preempt: 0x05,
  initiate: 0x08,
  cancel: 0x0a,
  variable: 0x0d,
  provider: 0x64,
  request: 0x66,
  machine: 0x67,
  ali: 0xf0,
} as const;

export const JOB_ERROR = {
  unreachable: jobFailure(RESPONSE.initiateAgain, 0x01, 0x01),
  nothingToCancel: jobFailure(RESPONSE.correctParameters, CLASS.cancel, 0x01),
  alreadyConnected: jobFailure(RESPONSE.correctParameters, CLASS.provider, 0x01),
  pduTooLong: jobFailure(RESPONSE.checkConfiguration, CLASS.provider, 0x04),
  tooManyOutstanding: jobFailure(RESPONSE.repeat, CLASS.provider, 0x05),
  cannotCall: jobFailure(RESPONSE.checkConfiguration, CLASS.provider, 0x07),
  noFreeConnection: jobFailure(RESPONSE.repeat, 0x65, 0x01),
  badConfirmation: jobFailure(RESPONSE.repeat, CLASS.request, 0x01),
  rejectedByPartner: jobFailure(RESPONSE.checkConfiguration, CLASS.request, 0x02),
  connectionTerminated: jobFailure(RESPONSE.initiateAgain, CLASS.request, 0x04),
  wrongServiceConfirmed: jobFailure(RESPONSE.repeat, CLASS.request, 0x05),
  associationRejected: jobFailure(RESPONSE.checkConfiguration, CLASS.request, 0x07),
  badInitiateResponse: jobFailure(RESPONSE.checkConfiguration, CLASS.request, 0x0b),
  wrongResultCount: jobFailure(RESPONSE.checkConfiguration, CLASS.request, 0x10),
  variableAddress: jobFailure(RESPONSE.checkConfiguration, CLASS.machine, 0x03),
  remoteType: jobFailure(RESPONSE.checkConfiguration, CLASS.machine, 0x0e),
  cancelledLocally: jobFailure(RESPONSE.repeatTerminated, CLASS.ali, 0x01),
  timeout: jobFailure(RESPONSE.repeat, CLASS.ali, 0x02),
  invalidReference: jobFailure(RESPONSE.correctParameters, CLASS.ali, 0x03),
  invalidService: jobFailure(RESPONSE.correctParameters, CLASS.ali, 0x04),
  invalidIndex: jobFailure(RESPONSE.correctParameters, CLASS.ali, 0x05),
  invalidScope: jobFailure(RESPONSE.correctParameters, CLASS.ali, 0x06),
  invalidTypeIndex: jobFailure(RESPONSE.correctParameters, CLASS.ali, 0x07),
  invalidFieldType: jobFailure(RESPONSE.correctParameters, CLASS.ali, 0x0a),
  invalidFieldIndex: jobFailure(RESPONSE.correctParameters, CLASS.ali, 0x0b),
  invalidFieldOffset: jobFailure(RESPONSE.correctParameters, CLASS.ali, 0x0c),
  notConnected: jobFailure(RESPONSE.initiateAgain, CLASS.ali, 0x0e),
  stateConflict: jobFailure(RESPONSE.repeat, CLASS.ali, 0x0f),
  operationConflict: jobFailure(RESPONSE.repeat, CLASS.ali, 0x10),
} as const;

/** Application reference, definition, access and initiate problems do not pass by themselves. */
const LASTING_CLASSES = [0x01, 0x02, 0x07, CLASS.initiate];
const CANCELLED = 3;

/** Where the manual (10.2, 11.3.1.3) numbers a code otherwise than ISO 9506, the program gets the manual's number. */
const RENUMBERED: Record<'error' | 'reject', readonly (MmsProblem & { readonly inManual: number })[]> = {
  error: [
    { class: 0, code: 0, inManual: 5 },
    { class: 2, code: 6, inManual: 5 },
  ],
  reject: [
    { class: 4, code: 2, inManual: 4 },
    { class: 4, code: 3, inManual: 8 },
    { class: 4, code: 4, inManual: 9 },
  ],
};

export function codeInManual(kind: keyof typeof RENUMBERED, problem: MmsProblem): number {
  const entry = RENUMBERED[kind].find((one) => one.class === problem.class && one.code === problem.code);
  return entry?.inManual ?? problem.code;
}

/** Classes 0 to CH are those of MMS itself. */
export function serviceFailure(error: MmsProblem): JobResult {
  if (error.class === CLASS.preempt && error.code === CANCELLED) {
    return jobFailure(RESPONSE.repeatTerminated, error.class, error.code);
  }
  const response = LASTING_CLASSES.includes(error.class) ? RESPONSE.checkConfiguration : RESPONSE.repeat;
  return jobFailure(response, error.class, codeInManual('error', error) & 0xff);
}

/** A hardware fault, an object that is unavailable for now, and a set coordination marker. */
const PASSING_ACCESS_ERRORS = [1, 2, 3];

export function accessFailure(code: number): JobResult {
  const response = PASSING_ACCESS_ERRORS.includes(code) ? RESPONSE.repeat : RESPONSE.checkConfiguration;
  return jobFailure(response, CLASS.variable, code & 0xff);
}

/** The error numbers of an Exception message (11.3.1.6). */
export const EXCEPTION = { indicationQueue: 0x6807, receive: 0x6901 } as const;
