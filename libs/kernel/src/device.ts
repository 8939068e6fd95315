import type { EventKind } from './event';

/**
 * A device is a state machine with no I/O. At equal times it gets inputs first, then messages, then its wake-up.
 */
export interface Device<State = unknown, Message = unknown, Action = unknown> {
  /** All that the device remembers, as plain data: JSON values and typed arrays. A snapshot is a copy of it. */
  readonly state: State;
  /** The earliest deadline in `state`, or NEVER. It is asked again after every call below. */
  dueUs(): number;
  wake(context: Context): void;
  receive(port: string, message: Message, context: Context): void;
  input(action: Action, context: Context): void;
}

/** All that a device can do to the world. What it hands over is JSON, and neither side changes it afterwards. */
export interface Context {
  readonly nowUs: number;
  /** Arrives after the wire's latency plus `delayUs`. On a port with no wire it goes nowhere. */
  send(port: string, message: unknown, delayUs?: number): void;
  emit<Data extends object>(kind: EventKind<Data>, data: NoInfer<Data>): void;
}
