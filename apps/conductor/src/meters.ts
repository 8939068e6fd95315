import { Inject, Injectable } from '@nestjs/common';
import { Probes } from '@plctwin/bus';
import { Counter, Gauge, type Registry } from 'prom-client';

/** The conductor's metrics. The counts are plain numbers, because they change in the innermost loop. */
@Injectable()
export class Meters {
  rounds = 0;
  events = 0;
  recoveries = 0;
  private readonly registry: Registry;

  constructor(@Inject(Probes) probes: Probes) {
    this.registry = probes.metrics;
    this.counter('plctwin_rounds_total', 'Rounds, summed over the cells', () => this.rounds);
    this.counter('plctwin_events_total', 'Events numbered', () => this.events);
    this.counter(
      'plctwin_recoveries_total',
      'Times that a cell went back to its record',
      () => this.recoveries,
    );
  }

  gauge(name: string, help: string, read: () => number): void {
    const gauge: Gauge = new Gauge({
      name,
      help,
      registers: [this.registry],
      collect: () => gauge.set(read()),
    });
  }

  private counter(name: string, help: string, read: () => number): void {
    const collect = (): void => {
      counter.reset();
      counter.inc(read());
    };
    const counter = new Counter({ name, help, registers: [this.registry], collect });
  }
}
