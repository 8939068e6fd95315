import { canonical } from './canonical';
import { INPUT, type Input, type TwinEvent } from './event';
import { type CellLayout, Distances } from './layout';
import { type Delivery, type Emission, type Order, OUTSIDE, type Report } from './round';

/** An order stops at about this many deliveries, so that a long queue is not handed over again and again. */
const DELIVERIES_PER_ORDER = 64;
const NOTHING: readonly Delivery[] = [];

/** A cell's place in time, taken when everything before `t` has been handled and nothing at `t` has. */
export interface SchedulerState {
  readonly t: number;
  /** The last event's number. */
  readonly seq: number;
  readonly inFlight: readonly Delivery[];
}

interface Unnumbered extends Emission {
  readonly rank: number;
  readonly device: number;
}

/**
 * Keeps time and order in one cell. It never touches a device: it gives orders and takes reports.
 *
 * next(d) is the earlier of device d's wake-up and its first unhandled delivery. Nothing that another device s
 * does can reach d before next(s) + dist(s, d), so d may handle everything strictly before the least of those
 * and the horizon. What d itself sends can come back too, which its runner allows for. Since every device handles
 * its deliveries in the order (time, sender, order of sending), the events depend neither on the horizons chosen
 * nor on where a device runs.
 *
 * A round is `plan`, then `absorb` with a report for every order. `release` may follow any round.
 */
export class Scheduler {
  readonly distances: Distances;
  private readonly indexOf: ReadonlyMap<string, number>;
  private readonly inboxes: Delivery[][];
  private readonly dueUs: Float64Array;
  private readonly nextUs: Float64Array;
  /** Inputs at or past the horizon, from `admitted` on. */
  private waiting: Delivery[] = [];
  private admitted = 0;
  private unnumbered: Unnumbered[] = [];
  private earliestUs: number;
  private horizon: number;
  private lastSeq: number;

  constructor(
    readonly layout: CellLayout,
    saved: SchedulerState = { t: 0, seq: 0, inFlight: [] },
  ) {
    this.distances = new Distances(layout);
    this.indexOf = new Map(layout.devices.map((name, index) => [name, index]));
    this.inboxes = layout.devices.map((_, device) => saved.inFlight.filter(({ to }) => to === device));
    // Until a device has reported, it may be due at once.
    this.dueUs = new Float64Array(layout.devices.length).fill(saved.t);
    this.nextUs = this.dueUs.slice();
    this.earliestUs = this.horizon = saved.t;
    this.lastSeq = saved.seq;
  }

  /** Nothing at or after this time has been handled, so it is the earliest stamp for a new input. */
  get horizonUs(): number {
    return this.horizon;
  }

  /** Everything before this time has been handled. */
  get reachedUs(): number {
    return Math.min(this.horizon, this.earliestUs);
  }

  /** When the cell next has something to do, as far as is known. */
  get nextWorkUs(): number {
    return Math.min(this.earliestUs, this.waiting[this.admitted]?.t ?? Infinity);
  }

  get seq(): number {
    return this.lastSeq;
  }

  /** Inputs with equal times reach a device in the order in which they were submitted. */
  submit({ t, device, data }: Input): void {
    const to = this.indexOf.get(device);
    if (to === undefined) throw new RangeError(`${device} is not in cell ${this.layout.name}`);
    if (t < this.horizon)
      throw new RangeError(`An input at ${t} us is behind the horizon, ${this.horizon} us`);
    // A recorded input comes back from Postgres with its keys reordered, and must act as it did the first time.
    insert(this.waiting, { t, from: OUTSIDE, to, port: '', body: canonical(data) });
  }

  /** The orders of the next round; none once the cell has reached the horizon. The horizon never moves back. */
  plan(horizonUs: number): Order[] {
    if (horizonUs > this.horizon) this.raiseHorizon(horizonUs);
    const orders: Order[] = [];
    if (this.earliestUs >= this.horizon) return orders;
    for (let device = 0; device < this.nextUs.length; device++) {
      const untilUs = this.safeUntilUs(device);
      if (this.nextUs[device] < untilUs) orders.push(this.order(device, untilUs));
    }
    return orders;
  }

  absorb(reports: readonly Report[]): void {
    for (const { device, handled, dueUs } of reports) {
      const inbox = this.inboxes[device];
      if (handled === 1) inbox.shift();
      else if (handled > 1) inbox.splice(0, handled);
      this.dueUs[device] = dueUs;
      this.nextUs[device] = inbox.length > 0 ? Math.min(dueUs, inbox[0].t) : dueUs;
    }
    // Only now, or a later report would overwrite a next time that a message has just lowered.
    for (const { device, sent, emitted } of reports) {
      for (const delivery of sent) this.post(delivery);
      for (const { t, type, data } of emitted) {
        const rank = type === INPUT ? device - this.inboxes.length : device;
        this.unnumbered.push({ t, rank, device, type, data });
      }
    }
    let earliestUs = Infinity;
    for (const nextUs of this.nextUs) if (nextUs < earliestUs) earliestUs = nextUs;
    this.earliestUs = earliestUs;
  }

  /** Numbers the events before `reachedUs`, by (time, inputs first, device, order of emitting). */
  release(): TwinEvent[] {
    const { reachedUs, layout } = this;
    const sorted = this.unnumbered.sort((a, b) => (a.t === b.t ? a.rank - b.rank : a.t < b.t ? -1 : 1));
    const count = sorted.findLastIndex(({ t }) => t < reachedUs) + 1;
    this.unnumbered = sorted.splice(count);
    return sorted.map(({ device, t, type, data }) => ({
      cell: layout.name,
      seq: ++this.lastSeq,
      t,
      device: layout.devices[device],
      type,
      data,
    }));
  }

  /** Inputs that still wait are not part of the state: they come from the record or the scenario again. */
  save(): SchedulerState {
    if (this.reachedUs < this.horizon || this.unnumbered.length > 0) {
      throw new Error(`Cell ${this.layout.name} can be saved only at its horizon, with its events released`);
    }
    return { t: this.horizon, seq: this.lastSeq, inFlight: this.inboxes.flat() };
  }

  private raiseHorizon(horizonUs: number): void {
    this.horizon = horizonUs;
    while (this.admitted < this.waiting.length && this.waiting[this.admitted].t < horizonUs) {
      this.post(this.waiting[this.admitted++]);
    }
    if (this.admitted * 2 > this.waiting.length) {
      this.waiting = this.waiting.slice(this.admitted);
      this.admitted = 0;
    }
  }

  private post(delivery: Delivery): void {
    insert(this.inboxes[delivery.to], delivery);
    if (delivery.t < this.nextUs[delivery.to]) this.nextUs[delivery.to] = delivery.t;
    if (delivery.t < this.earliestUs) this.earliestUs = delivery.t;
  }

  private safeUntilUs(device: number): number {
    const { nextUs } = this;
    const distanceFrom = this.distances.into[device];
    let untilUs = this.horizon;
    for (let other = 0; other < nextUs.length && untilUs > nextUs[device]; other++) {
      const reachUs = nextUs[other] + distanceFrom[other];
      if (reachUs < untilUs && other !== device) untilUs = reachUs;
    }
    return untilUs;
  }

  private order(device: number, safeUntilUs: number): Order {
    const inbox = this.inboxes[device];
    let untilUs = safeUntilUs;
    let count = 0;
    while (count < inbox.length && inbox[count].t < untilUs) {
      if (++count === DELIVERIES_PER_ORDER) untilUs = inbox[count - 1].t + 1;
    }
    return { device, untilUs, due: count === 0 ? NOTHING : inbox.slice(0, count) };
  }
}

/** Keeps a queue in the order (time, sender), and behind its equals. */
function insert(queue: Delivery[], delivery: Delivery): void {
  let at = queue.push(delivery) - 1;
  for (; at > 0 && (queue[at - 1].t - delivery.t || queue[at - 1].from - delivery.from) > 0; at--) {
    queue[at] = queue[at - 1];
  }
  queue[at] = delivery;
}
