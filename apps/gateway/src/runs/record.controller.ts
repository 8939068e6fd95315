import { Controller, Get, Inject, Param, Query } from '@nestjs/common';
import {
  audit,
  type EventPage,
  eventPage,
  type Moment,
  moments,
  openRecord,
  selectionOf,
  type SentCommand,
  spanOf,
  type Timeline,
  timeline,
  type Trends,
  trends,
} from '@plctwin/analysis';
import { Store } from '@plctwin/store';
import type * as z from 'zod';
import { checked, Documented } from '../contracts/documented';
import { Leaving } from './leaving';
import {
  auditQuery,
  auditReply,
  eventsQuery,
  eventsReply,
  marksQuery,
  marksReply,
  momentsQuery,
  momentsReply,
  trendsQuery,
  trendsReply,
} from './record.schemas';

/** What the store holds of each run. Nothing here runs a model. */
@Controller('api/runs')
export class RecordController {
  constructor(@Inject(Store) private readonly store: Store) {}

  @Get(':run/events')
  @Documented({ summary: 'A page of decoded events', query: eventsQuery, reply: eventsReply })
  async events(@Param('run') reference: string, @Query() query: unknown): Promise<EventPage> {
    const asked = checked(eventsQuery, query);
    const record = await openRecord(this.store, reference);
    return eventPage(record, await selectionOf(record, asked), asked);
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

  @Get(':run/moments')
  @Documented({
    summary: 'The moments at which a condition on tags became true',
    query: momentsQuery,
    reply: momentsReply,
  })
  async moments(
    @Param('run') reference: string,
    @Query() query: unknown,
    @Leaving() signal: AbortSignal,
  ): Promise<Moment[]> {
    const { when, limit, ...asked } = checked(momentsQuery, query);
    const record = await openRecord(this.store, reference);
    const found: Moment[] = [];
    for await (const moment of moments(record, when, await selectionOf(record, asked), { signal }))
      if (found.push(moment) === limit) break;
    return found;
  }

  @Get(':run/audit')
  @Documented({
    summary: 'Check the hash chain, and list who sent which command',
    query: auditQuery,
    reply: auditReply,
  })
  async audit(
    @Param('run') reference: string,
    @Query() query: unknown,
    @Leaving() signal: AbortSignal,
  ): Promise<z.output<typeof auditReply>> {
    const { head, limit } = checked(auditQuery, query);
    const commands: SentCommand[] = [];
    let count = 0;
    const onCommands = (read: readonly SentCommand[]): void => {
      commands.push(...read.slice(0, limit - commands.length));
      count += read.length;
    };
    const result = await audit(await openRecord(this.store, reference), {
      kept: head ? { head } : undefined,
      onCommands,
      signal,
    });
    return { ...result, commands, omitted: count - commands.length };
  }
}
