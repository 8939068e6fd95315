import type { Context, Device } from './device';
import { type EventData, type EventKind, INPUT } from './event';
import type { Route } from './layout';
import { type Delivery, type Emission, type Order, OUTSIDE, type Report } from './round';

/** A device that wakes this often without time passing is stuck. */
const MAX_WAKES_PER_INSTANT = 100_000;

/** Carries out the scheduler's orders for one device, in whichever process that device lives. */
export class DeviceRunner implements Context {
  nowUs = 0;
  private limitUs = 0;
  private wakesThisInstant = 0;
  private emitted: Emission[] = [];
  private sent: Delivery[] = [];
  private readonly routes: ReadonlyMap<string, Route>;

  constructor(
    readonly name: string,
    readonly device: Device,
    routes: readonly Route[],
  ) {
    this.routes = new Map(routes.map((route) => [route.fromPort, route]));
  }

  /** `mustYield` is asked after each step. Stopping early changes nothing but the number of rounds. */
  advance(order: Order, mustYield?: (outputs: number) => boolean): Report {
    this.limitUs = order.untilUs;
    this.emitted = [];
    this.sent = [];
    let handled = 0;
    let dueUs = this.device.dueUs();
    for (;;) {
      const delivery =
        handled < order.due.length && order.due[handled].t <= dueUs ? order.due[handled] : null;
      if ((delivery?.t ?? dueUs) >= this.limitUs) break;
      if (delivery) {
        this.deliver(delivery);
        handled++;
      } else {
        this.wake(dueUs);
      }
      dueUs = this.device.dueUs();
      if (mustYield?.(this.emitted.length + this.sent.length)) break;
    }
    if (dueUs < this.nowUs || !Number.isInteger(dueUs)) this.refuse(dueUs);
    return { device: order.device, handled, dueUs, emitted: this.emitted, sent: this.sent };
  }

  send(port: string, message: unknown, delayUs = 0): void {
    const route = this.routes.get(port);
    if (!route) return;
    if (delayUs < 0 || !Number.isInteger(delayUs)) this.refuse(this.nowUs + delayUs);
    const t = this.nowUs + route.latencyUs + delayUs;
    this.sent.push({ t, from: route.from, to: route.to, port: route.toPort, body: message });
    this.limitUs = Math.min(this.limitUs, t + route.returnUs);
  }

  emit<Data extends object>(kind: EventKind<Data>, data: Data): void {
    this.emitted.push({ t: this.nowUs, type: kind.type, data: data as EventData });
  }

  private deliver({ t, from, port, body }: Delivery): void {
    this.nowUs = t;
    if (from === OUTSIDE) {
      this.emitted.push({ t, type: INPUT, data: body as EventData });
      this.device.input(body, this);
    } else {
      this.device.receive(port, body, this);
    }
  }

  private wake(dueUs: number): void {
    if (dueUs < this.nowUs || !Number.isInteger(dueUs)) this.refuse(dueUs);
    this.wakesThisInstant = dueUs === this.nowUs ? this.wakesThisInstant + 1 : 0;
    if (this.wakesThisInstant > MAX_WAKES_PER_INSTANT)
      throw new Error(`${this.name} is stuck at ${dueUs} us`);
    this.nowUs = dueUs;
    this.device.wake(this);
  }

  private refuse(timeUs: number): never {
    throw new RangeError(`At ${this.nowUs} us, ${this.name} asked for the impossible time ${timeUs} us`);
  }
}
