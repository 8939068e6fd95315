import type { BusAccess, BusModule, Job, JobResult, TransferResult } from '@plctwin/bosch-cl';
import type { Context } from '@plctwin/kernel';
import type { Buep19eIdentity, Uart } from '@plctwin/protocols';
import type { ChannelOptions } from './options';

/** Whom an access to the PLC is for: a job by its id, or a partner's request by a count of them. */
export interface Ticket {
  readonly role: 'job' | 'partner';
  readonly id: number;
}

/** All that a protocol may use of the module into which it is loaded. */
export interface ProtocolHost {
  readonly options: ChannelOptions;
  readonly identity: Buep19eIdentity;
  readonly uart: Uart;
  readonly rack: Pick<
    BusModule<unknown>,
    'table' | 'job' | 'fault' | 'store' | 'stationAtBlock' | 'stationOnLine'
  >;
  /** False while the control signals are queried and DSR is off. */
  isPartnerReady(): boolean;
  access(access: BusAccess, ticket: Ticket, context: Context): void;
  /** A job that has already ended is left alone. */
  finish(job: number, result: JobResult, context: Context): void;
}

/** A loaded protocol. `advance` comes before each of the other calls that take a context. */
export interface ChannelProtocol {
  dueUs(): number;
  advance(context: Context): void;
  /** Whether that job can leave the queue now. */
  admits(job: Job): boolean;
  start(job: Job, context: Context): void;
  abort(job: Job, context: Context): void;
  accessed(ticket: Ticket, result: TransferResult, context: Context): void;
  /** Forgets what a reset of the module takes away. Its jobs have been ended. */
  reset(context: Context): void;
  /** Rows for the view: what, and its value. */
  describe(): [string, string][];
}

/** "Fault-free, but with reduced length": the error word holds the number of operands that came. */
export function reducedLength(operands: number): JobResult {
  return { status: 0x0020, error: operands };
}

/** Jobs of the serial protocols can name data modules up to this one (R500 manual, 7.4.1.2, 8.3 and 9.11.1). */
export const LAST_JOB_DATA_MODULE = 255;

/** Outside data modules the index means nothing, and the manual has it written as 0 or as FFFFH. */
export function isBlankIndex(index: number): boolean {
  return index === 0 || index === 0xffff;
}
