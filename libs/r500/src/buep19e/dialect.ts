import { jobFailure, type JobResult } from '@plctwin/bosch-cl';
import {
  BUEP19E_MAX_BYTES,
  type Buep19eCommand,
  type Buep19eJobFault,
  type Buep19eRefusal,
  type Buep19eRefusalName,
} from '@plctwin/protocols';
import { LAST_JOB_DATA_MODULE } from '../channel/protocol';

export interface Buep19eLimits {
  readonly lastDataModule: number;
  readonly maxBytes: number;
}

/** Where the modules that speak BUEP19E differ: limits, error catalogue and special commands. */
export interface Buep19eDialect extends Buep19eLimits {
  jobError(fault: Buep19eJobFault): JobResult;
  ownError(refusal: Buep19eRefusal): JobResult;
  partnerError(refusal: Buep19eRefusal): JobResult;
  /** The answer to a command beyond the field commands and identification; undefined if it is none. */
  special?(command: Buep19eCommand): readonly number[] | Buep19eRefusalName | undefined;
}

/** No connection, a faulty one, an interface that is not ready, or an answer that makes no sense. */
export const PROTOCOL_ERROR = jobFailure(0x01, 0x34, 0x05);

const JOB_FAULT_CODES: Readonly<Record<Buep19eJobFault, number>> = {
  'own-code': 0x20,
  'own-code-above-80': 0x23,
  'command-type': 0x29,
  'operand-type': 0x3d,
  length: 0x47,
};

/** R500 manual, 7.5.4. */
export const R500_DIALECT: Buep19eDialect = {
  lastDataModule: LAST_JOB_DATA_MODULE,
  maxBytes: BUEP19E_MAX_BYTES,
  jobError: (fault) => jobFailure(0x03, 0x33, JOB_FAULT_CODES[fault]),
  ownError: ({ level, code }) => jobFailure(level === 'command' ? 0x01 : 0x03, 0x30, code),
  partnerError: ({ level, code }) => jobFailure(level === 'command' ? 0x03 : 0x02, 0x32, code),
};
