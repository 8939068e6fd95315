import type { Medium } from '@plctwin/device-kit';
import { MS } from '@plctwin/kernel';
import type { BusAccess, TransferResult } from './access';
import type { Card, ClModel, SystemTable } from './system-table';

/**
 * The system bus between the central processing units of a rack and its interface modules. A module is wired to the
 * rack's first device, which also holds the coordinator and passes on what is meant for another ZS.
 */

/** R5REQ takes 3 ms to hand over a job (COM-E manual, 5.1). Every other command on the bus is given the same. */
export const SYSTEM_BUS_LATENCY_US = 3 * MS;

export interface SystemBusSocket {
  readonly model: ClModel;
  /** Set on a further ZS of a CL500: the device that modules must name instead. */
  readonly rack?: string;
}

export const SYSTEM_BUS: Medium<SystemBusSocket, Card> = {
  noun: 'Bosch system bus',
  shared: true,
  latencyUs: () => ({ toSocket: SYSTEM_BUS_LATENCY_US, toPlug: SYSTEM_BUS_LATENCY_US }),
};

export const JOB_WORDS = 16;
/** R500 manual, 5.3.1. */
export const JOB_CHANNELS = 16;
/** R500MAP manual, 11. */
export const INDICATION_WORDS = 8;

/** What R5CON gives the program for a job that has ended (R500 manual, 6.2.2). */
export interface JobResult {
  /** P3: 00H (no fault) or 03H (fault) in the high byte, the PLC response in the low. */
  readonly status: number;
  /** P4: the error class in the high byte, the error code in the low. */
  readonly error: number;
}

export const JOB_OK: JobResult = { status: 0, error: 0 };

/** A row of an error catalogue. */
export function jobFailure(response: number, errorClass: number, code: number): JobResult {
  return { status: 0x0300 | response, error: (errorClass << 8) | code };
}

export type ToModule =
  /** Without a table, the rack's supply is off. */
  | { readonly kind: 'rack'; readonly table?: SystemTable }
  /** `id` is never used twice in a rack. */
  | { readonly kind: 'job'; readonly zs: number; readonly id: number; readonly words: readonly number[] }
  | { readonly kind: 'abort'; readonly id: number }
  | { readonly kind: 'accessed'; readonly id: number; readonly results: readonly TransferResult[] };

/** What R5INIT and R5REQ find when they address a module. */
export type CardCondition = 'ok' | 'queue-full' | 'dead';

export type FromModule =
  /** Without `id`, nobody waits for the answer. */
  | ({ readonly kind: 'access'; readonly id?: number } & BusAccess)
  | { readonly kind: 'started'; readonly zs: number; readonly id: number }
  | { readonly kind: 'ended'; readonly zs: number; readonly id: number; readonly result: JobResult }
  | { readonly kind: 'indication'; readonly zs: number; readonly words: readonly number[] }
  /** These two are for every ZS. */
  | { readonly kind: 'condition'; readonly condition: CardCondition }
  | { readonly kind: 'uninitialised' };
