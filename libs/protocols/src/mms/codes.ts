/** The codes of ISO 9506-2. The R500MAP manual repeats them in 10.2 and 11.3.1.3. Each list is indexed by its code. */

export const MMS_ACCESS_ERRORS = [
  'object-invalidated',
  'hardware-fault',
  'temporarily-unavailable',
  'object-access-denied',
  'object-undefined',
  'invalid-address',
  'type-unsupported',
  'type-inconsistent',
  'object-attribute-inconsistent',
  'object-access-unsupported',
  'object-non-existent',
  'object-value-invalid',
] as const;

export function mmsAccessError(name: (typeof MMS_ACCESS_ERRORS)[number]): { failure: number } {
  return { failure: MMS_ACCESS_ERRORS.indexOf(name) };
}

export const MMS_ERROR_CLASSES = [
  'vmd-state',
  'application-reference',
  'definition',
  'resource',
  'service',
  'service-preempt',
  'time-resolution',
  'access',
  'initiate',
  'conclude',
  'cancel',
  'file',
  'others',
] as const;

/** A service error, or the reason of a Reject. */
export interface MmsProblem {
  readonly class: number;
  readonly code: number;
}

export const MMS_ERROR = {
  vmdStateConflict: { class: 0, code: 1 },
  typeUnsupported: { class: 2, code: 3 },
  capabilityUnavailable: { class: 3, code: 4 },
  pduSize: { class: 4, code: 3 },
  cancelled: { class: 5, code: 3 },
  accessUnsupported: { class: 7, code: 1 },
  objectNonExistent: { class: 7, code: 2 },
  initiateOther: { class: 8, code: 0 },
  segmentInsufficient: { class: 8, code: 2 },
  callingOutstandingInsufficient: { class: 8, code: 3 },
  furtherCommunicationRequired: { class: 9, code: 1 },
  invokeIdUnknown: { class: 10, code: 1 },
  cancelNotPossible: { class: 10, code: 2 },
} as const satisfies Record<string, MmsProblem>;

export const MMS_REJECT = {
  unrecognisedService: { class: 1, code: 1 },
  unrecognisedModifier: { class: 1, code: 2 },
  invalidInvokeId: { class: 1, code: 3 },
  invalidArgument: { class: 1, code: 4 },
  tooManyOutstanding: { class: 1, code: 6 },
  requestTooLong: { class: 1, code: 7 },
  requestNestedTooDeeply: { class: 1, code: 8 },
  unrecognisedResponse: { class: 2, code: 1 },
  responseToNothing: { class: 2, code: 2 },
  invalidResult: { class: 2, code: 3 },
  responseTooLong: { class: 2, code: 4 },
  responseNestedTooDeeply: { class: 2, code: 5 },
  errorToNothing: { class: 3, code: 2 },
  invalidServiceError: { class: 3, code: 3 },
  unrecognisedUnconfirmed: { class: 4, code: 1 },
  invalidUnconfirmed: { class: 4, code: 2 },
  unconfirmedNestedTooDeeply: { class: 4, code: 3 },
  unknownPduType: { class: 5, code: 0 },
  invalidPdu: { class: 5, code: 1 },
  cancelResponseToNothing: { class: 7, code: 1 },
  cancelErrorToNothing: { class: 8, code: 1 },
  concludeResponseToNothing: { class: 10, code: 0 },
  concludeErrorToNothing: { class: 11, code: 0 },
} as const satisfies Record<string, MmsProblem>;

/** Bits of the services that an Initiate offers. */
export const MMS_SERVICE_BIT = {
  status: 0,
  getNameList: 1,
  identify: 2,
  read: 4,
  write: 5,
  getVariableAccessAttributes: 6,
  unsolicitedStatus: 78,
  informationReport: 79,
  conclude: 83,
  cancel: 84,
} as const;

/** Bits of the parameter building blocks: STR1, STR2 and VNAM. */
export const MMS_PARAMETER_BIT = { arrays: 0, structures: 1, namedVariables: 2 } as const;

export const MMS_OBJECT_CLASS = { namedVariable: 0, namedType: 3 } as const;
