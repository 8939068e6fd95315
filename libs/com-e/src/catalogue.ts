import { jobFailure, type JobResult, LAST_DATA_MODULE } from '@plctwin/bosch-cl';
import { hexNumber } from '@plctwin/device-kit';
import { type Buep19eJobFault, type Buep19eRefusal, BUEP_E_MAX_BYTES } from '@plctwin/protocols';

/** The error catalogue of BUEP-E and BUEP19E on a COM-E (COM-E manual, 7.3.3). An error word is class and code. */

const REPEAT = 0x01;
const CHANGE_PARAMETER = 0x03;

const CLASS = { ownBus: 0x30, ownJob: 0x33, partnerCommand: 0x40, partnerModule: 0x41 } as const;

export const ERROR = {
  bufferOverflow: 0x3363,
  timeout: 0x3405,
  noArp: 0x3406,
  noServer: 0x3407,
  noOwnAddress: 0x3408,
  blockLength: 0x4026,
} as const;

export const ERROR_OF_JOB_FAULT: Readonly<Record<Buep19eJobFault, number>> = {
  'own-code': 0x3318,
  'command-type': 0x3319,
  'own-code-above-80': 0x3320,
  length: 0x333c,
  'operand-type': 0x333d,
};

/** Past these a command gets 26H or 63H. */
export const LIMITS = { lastDataModule: LAST_DATA_MODULE, maxBytes: BUEP_E_MAX_BYTES } as const;

/** The rows that can occur. docs/fidelity/com-e.md says why the others cannot. */
const CATALOGUE: Readonly<Record<number, readonly [reaction: number, meaning: string] | undefined>> = {
  0x3026: [CHANGE_PARAMETER, 'the own data module number is too large'],
  0x3027: [CHANGE_PARAMETER, 'the own data module does not exist'],
  0x3028: [CHANGE_PARAMETER, 'the own data module is too small'],
  0x3161: [0x10, 'the job was aborted'],
  0x3310: [CHANGE_PARAMETER, 'no own module has that block address'],
  0x3318: [CHANGE_PARAMETER, 'the own command code is not that of a field'],
  0x3319: [CHANGE_PARAMETER, 'the command type is not E or A'],
  0x3320: [CHANGE_PARAMETER, 'the own command code is undefined'],
  0x333a: [CHANGE_PARAMETER, 'the own address is not aligned'],
  0x333b: [CHANGE_PARAMETER, 'the own address is outside its area'],
  0x333c: [CHANGE_PARAMETER, 'a parameter of the job is invalid'],
  0x333d: [CHANGE_PARAMETER, 'the operand type is invalid'],
  0x3363: [CHANGE_PARAMETER, 'more data than the buffer holds'],
  0x3405: [REPEAT, 'the partner does not answer'],
  0x3406: [REPEAT, 'no station answers ARP'],
  0x3407: [CHANGE_PARAMETER, 'there is no server at that IP address'],
  0x3408: [REPEAT, 'this module has no IP address'],
  0x4005: [REPEAT, 'the partner failed while it carried out the command'],
  0x4010: [CHANGE_PARAMETER, 'no module of the partner has that block address'],
  0x4020: [CHANGE_PARAMETER, 'the partner does not know the command code'],
  0x4023: [CHANGE_PARAMETER, 'the coordination is invalid'],
  0x4026: [CHANGE_PARAMETER, 'the length of the data is wrong'],
  0x403a: [CHANGE_PARAMETER, "the partner's address is not aligned"],
  0x403b: [CHANGE_PARAMETER, "the partner's address is outside its area"],
  0x403c: [CHANGE_PARAMETER, 'a parameter for the partner is invalid'],
  0x403d: [CHANGE_PARAMETER, 'the partner does not take that operand type'],
  0x4063: [CHANGE_PARAMETER, "more data than the partner's buffer holds"],
  0x40d2: [CHANGE_PARAMETER, 'the field coordination marker is not set'],
  0x4120: [REPEAT, 'the partner is in STOP'],
  0x4121: [REPEAT, 'the partner is in RUN'],
  0x4123: [CHANGE_PARAMETER, 'the partner does not allow this access'],
  0x4126: [CHANGE_PARAMETER, "the partner's data module number is too large"],
  0x4127: [CHANGE_PARAMETER, "the partner's data module does not exist"],
  0x4128: [CHANGE_PARAMETER, "the partner's data module is too small"],
};

/** Where an R500 has module fault 01H, a COM-E has command fault 10H. */
const NO_MODULE = { asModuleFault: 0x01, asCommandFault: 0x10 } as const;

export function inComETerms(refusal: Buep19eRefusal): Buep19eRefusal {
  const isNoModule = refusal.level === 'module' && refusal.code === NO_MODULE.asModuleFault;
  return isNoModule ? { level: 'command', code: NO_MODULE.asCommandFault } : refusal;
}

export function errorOfRefusal(refusal: Buep19eRefusal, by: 'own' | 'partner'): number {
  const { level, code } = inComETerms(refusal);
  const [commandClass, moduleClass] =
    by === 'own' ? [CLASS.ownJob, CLASS.ownBus] : [CLASS.partnerCommand, CLASS.partnerModule];
  return ((level === 'command' ? commandClass : moduleClass) << 8) | code;
}

/** A code that the catalogue does not name is "module-specific", and has reaction 01H. */
export function resultOfError(error: number): JobResult {
  return jobFailure(CATALOGUE[error]?.[0] ?? REPEAT, error >> 8, error & 0xff);
}

export function meaningOfError(error: number): string {
  return CATALOGUE[error]?.[1] ?? 'a fault that is specific to the module';
}

export function describeError(error: number): string {
  return `error ${hexNumber(error, 4)}, ${meaningOfError(error)}`;
}
