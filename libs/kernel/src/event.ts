/** JSON, and never changed once it is emitted. */
export type EventData = Readonly<Record<string, unknown>>;

/** The one shape of an event: on the command line, in Postgres, over HTTP and on NATS. */
export interface TwinEvent<Data = EventData> {
  readonly cell: string;
  /** Counts from 1 in each cell, without gaps. */
  readonly seq: number;
  readonly t: number;
  readonly device: string;
  readonly type: string;
  readonly data: Data;
}

/** Names a type of event and ties it to the shape of its data. */
export interface EventKind<Data> {
  readonly type: string;
  /** Never set: it only carries the type. */
  readonly shape?: Data;
}

/** Something from outside, stamped with a virtual time. It is recorded as an event of type `input`. */
export interface Input {
  readonly t: number;
  readonly device: string;
  readonly data: EventData;
}

export const INPUT = 'input';

export function isEvent<Data>(event: TwinEvent, kind: EventKind<Data>): event is TwinEvent & TwinEvent<Data> {
  return event.type === kind.type;
}
