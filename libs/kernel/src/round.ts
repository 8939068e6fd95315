import type { EventData } from './event';

/** What the scheduler and a device's host say to each other in one round. All of it is JSON. */

/** The sender of an input. It sorts before every device. */
export const OUTSIDE = -1;

export interface Delivery {
  readonly t: number;
  readonly from: number;
  readonly to: number;
  readonly port: string;
  readonly body: unknown;
}

/** "Handle everything strictly before `untilUs`." */
export interface Order {
  readonly device: number;
  readonly untilUs: number;
  readonly due: readonly Delivery[];
}

export interface Emission {
  readonly t: number;
  readonly type: string;
  readonly data: EventData;
}

export interface Report {
  readonly device: number;
  /** How many of the order's deliveries it got to. The rest come again. */
  readonly handled: number;
  readonly dueUs: number;
  readonly emitted: readonly Emission[];
  readonly sent: readonly Delivery[];
}
