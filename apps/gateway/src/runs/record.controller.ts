import { Controller, Get, Inject, Param, Query } from '@nestjs/common';
import {
  type EventPage,
  eventPage,
  openRecord,
  spanOf,
  type Timeline,
  timeline,
  type Trends,
  trends,
} from '@plctwin/analysis';
import { Store } from '@plctwin/store';
import { checked, Documented } from '../contracts/documented';
import { eventsQuery, eventsReply, marksQuery, marksReply, trendsQuery, trendsReply } from './record.schemas';

/** What the store holds of each run. Nothing here runs a model. */
@Controller('api/runs')
export class RecordController {
  constructor(@Inject(Store) private readonly store: Store) {}

  @Get(':run/events')
  @Documented({ summary: 'A page of decoded events', query: eventsQuery, reply: eventsReply })
  async events(@Param('run') reference: string, @Query() query: unknown): Promise<EventPage> {
    const { device, type, text, faults, ...asked } = checked(eventsQuery, query);
    const record = await openRecord(this.store, reference);
    const span = await spanOf(record, asked);
    return eventPage(record, { ...span, devices: device, types: type, text, faultsOnly: faults }, asked);
  }

  @Get(':run/marks')
  @Documented({
    summary: 'Faults and commands, counted in buckets of time',
    query: marksQuery,
    reply: marksReply,
  })
  async marks(@Param('run') reference: string, @Query() query: unknown): Promise<Timeline> {
    const { device, buckets, ...asked } = checked(marksQuery, query);
    const record = await openRecord(this.store, reference);
    return timeline(record, { ...(await spanOf(record, asked)), devices: device }, buckets);
  }

  @Get(':run/trends')
  @Documented({
    summary: "A device's tags over time, thinned for a chart",
    query: trendsQuery,
    reply: trendsReply,
  })
  async trends(@Param('run') reference: string, @Query() query: unknown): Promise<Trends> {
    const { device, tag, points, ...asked } = checked(trendsQuery, query);
    const record = await openRecord(this.store, reference);
    return trends(record, { ...(await spanOf(record, asked)), device, tags: tag }, points);
  }
}
