import { type Context, NEVER } from '@plctwin/kernel';
import type { Uart } from '../serial';
import { CONTROL_3964, type Ending3964 } from './block';
import { Notice3964Event } from './events';
import type { ReceiveFault3964, SendFault3964 } from './faults';

export interface Settings3964 {
  /** With it the procedure is called 3964R. */
  readonly blockCheck: boolean;
  readonly priority: 'low' | 'high';
  /** ZVZ, or CDT in Bosch's words. */
  readonly characterDelayUs: number;
  /** QVZ, or ADT. */
  readonly acknowledgementDelayUs: number;
  /** BWZ, or BWT. */
  readonly blockWaitUs: number;
  /** How often STX is sent for each attempt at the block. */
  readonly connectAttempts: number;
  readonly sendAttempts: number;
  readonly receiveAttempts: number;
  /** The longest block that is taken, in bytes of user data. */
  readonly maxBytes: number;
  /** Whether DLE ETB ends a received block too. */
  readonly acceptsEtb?: boolean;
  readonly ignoresParity?: boolean;
  /** With no room to receive, how long an STX waits for a second look. Without it, NAK goes out at once. */
  readonly roomWaitUs?: number;
}

export type Phase3964 =
  | 'idle'
  /** STX is going out, so whatever arrives is no answer to it. */
  | 'bidding'
  | 'connecting'
  | 'sending'
  | 'confirming'
  /** A stray character stopped the block; the partner is given time to fall silent. */
  | 'disturbed'
  /** It gave way in an initiation conflict, and no data has come yet. */
  | 'yielded'
  | 'yielded-dle'
  | 'awaiting-room'
  | 'receiving'
  | 'after-dle'
  | 'awaiting-bcc'
  | 'awaiting-repeat'
  /** Characters came without STX. */
  | 'noise';

export interface SendJob3964 {
  data: number[];
  ending: Ending3964;
  /** Failed attempts, and the first fault among them. */
  connects: number;
  connectFault: SendFault3964 | null;
  blocks: number;
  blockFault: SendFault3964 | null;
  /** The partner answered this STX with its own. */
  contested: boolean;
  /** How often it has given way since a block last came in whole. */
  yields: number;
}

export interface Reception3964 {
  data: number[];
  bcc: number;
  /** What is wrong with this block. */
  fault: ReceiveFault3964 | null;
  /** The attempts at it that were refused, and the gravest fault among them. */
  refusals: number;
  earlierFault: ReceiveFault3964 | null;
}

export interface State3964 {
  phase: Phase3964;
  deadlineUs: number;
  job: SendJob3964 | null;
  reception: Reception3964;
}

export function state3964(): State3964 {
  return { phase: 'idle', deadlineUs: NEVER, job: null, reception: noReception() };
}

export function noReception(): Reception3964 {
  return { data: [], bcc: 0, fault: null, refusals: 0, earlierFault: null };
}

/** How a message ended. A reception that failed holds what had come of its last attempt. */
export type Outcome3964 =
  | { readonly direction: 'sent'; readonly data: readonly number[]; readonly fault: SendFault3964 | null }
  | {
      readonly direction: 'received';
      readonly data: readonly number[];
      readonly fault: ReceiveFault3964 | null;
    };

/** The module that uses the procedure. */
export interface User3964 {
  /** Whether it can take a block of that length now. At STX it is asked with 0. */
  hasRoom(bytes: number): boolean;
  /** For the `frame` event: the manual's code for a fault, and what a good message means. */
  annotate?(outcome: Outcome3964): { readonly code?: number; readonly detail?: string };
}

/** All that a transition may touch. */
export interface Station {
  readonly state: State3964;
  readonly settings: Settings3964;
  readonly uart: Uart;
  readonly user: User3964;
  readonly context: Context;
  finish(outcome: Outcome3964): void;
}

/** Does what the procedure asks for, sets the deadline, and names the next phase. */
export type Transition = (station: Station, byte: number, atUs: number) => Phase3964;

/** Returns the time of its stop bit. */
export function sendControl({ uart, context }: Station, character: keyof typeof CONTROL_3964): number {
  return uart.send([CONTROL_3964[character]], context);
}

export function notice(
  { uart, context }: Station,
  action: 'NAK' | 'retry' | 'conflict',
  reason: string,
): void {
  context.emit(Notice3964Event, { action, port: uart.port, reason });
}

export function sendNak(station: Station, reason: string): number {
  notice(station, 'NAK', reason);
  return sendControl(station, 'NAK');
}

/** The line is free: a job that waits begins, or begins again, with STX. */
export function release(station: Station): Phase3964 {
  const { state } = station;
  if (!state.job) {
    state.deadlineUs = NEVER;
    return 'idle';
  }
  state.job.contested = false;
  state.deadlineUs = sendControl(station, 'STX');
  return 'bidding';
}
