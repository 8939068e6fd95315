import { Controller, Get, Inject, Param, Query } from '@nestjs/common';
import {
  busyLinks,
  type DeviceSheet,
  deviceSheet,
  type Fronts,
  frontsOf,
  namedDevice,
  parseTime,
  type StoredRun,
  type Topology,
  topologyOf,
} from '@plctwin/analysis';
import type { Model } from '@plctwin/device-kit';
import * as z from 'zod';
import { checked, Documented } from '../contracts/documented';
import { Leaving } from '../runs/leaving';
import { ReexecutionService } from '../runs/reexecution.service';

const MAX_CELLS = 50;
const MAX_WATCHED = 64;

const word = z.string().max(200);
const repeated = (most: number): z.ZodType<string[]> =>
  z.preprocess((written) => [written ?? []].flat(), z.array(word).max(most));
const atQuery = z.strictObject({
  at: word.optional().describe('By default the latest instant of each cell'),
});
const frontsQuery = atQuery.extend({ cell: repeated(MAX_CELLS).optional() });
const sheetQuery = atQuery.extend({
  watch: repeated(MAX_WATCHED).optional().describe('More operands to read'),
});

/** What the console draws. These routes are made for it, and change with it. */
@Controller('api/runs/:run/console')
export class PanelController {
  constructor(@Inject(ReexecutionService) private readonly runs: ReexecutionService) {}

  @Get('plant')
  @Documented({ summary: 'For the console: racks, modules and cables', reply: 'application/json' })
  async plant(@Param('run') reference: string): Promise<Topology> {
    return topologyOf((await this.runs.open(reference)).plant);
  }

  @Get('fronts')
  @Documented({
    summary: 'For the console: status, lamps, displays and traffic in some cells',
    query: frontsQuery,
    reply: 'application/json',
  })
  async fronts(
    @Param('run') reference: string,
    @Query() query: unknown,
    @Leaving() signal: AbortSignal,
  ): Promise<Fronts> {
    const { at, cell: cells = [] } = checked(frontsQuery, query);
    const run = await this.runs.open(reference);
    const time = timeOf(at, run);
    const t = Math.min(time === 'head' ? Infinity : time, run.summary.endUs);
    const [busy, ...fronts] = await Promise.all([
      busyLinks(run, cells, t),
      ...cells.map((cell) => this.runs.look(run, cell, time, frontsOf, signal)),
    ]);
    return { t, fronts: Object.fromEntries(fronts.flat()), busy };
  }

  @Get('devices/:device')
  @Documented({ summary: "For the console: a device's page", query: sheetQuery, reply: 'application/json' })
  async device(
    @Param('run') reference: string,
    @Param('device') name: string,
    @Query() query: unknown,
    @Leaving() signal: AbortSignal,
  ): Promise<DeviceSheet> {
    const { at, watch } = checked(sheetQuery, query);
    const run = await this.runs.open(reference);
    const device = namedDevice(run, name);
    return this.runs.look(
      run,
      device.cell,
      timeOf(at, run),
      (cell, t) => deviceSheet(device, cell.devices.get(name) as Model, t, watch),
      signal,
    );
  }
}

function timeOf(written: string | undefined, run: StoredRun): number | 'head' {
  return written === undefined ? 'head' : parseTime(written, run);
}
