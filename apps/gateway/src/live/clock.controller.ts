import { Body, Controller, Get, HttpCode, Inject, Post } from '@nestjs/common';
import type { ClockState } from '@plctwin/bus';
import { durationSchema } from '@plctwin/device-kit';
import { SECOND } from '@plctwin/kernel';
import * as z from 'zod';
import { checked, Documented } from '../contracts/documented';
import { ClockService } from './clock.service';

const clockChangeSchema = z.strictObject({
  speed: z.union([z.number().min(0.001).max(1e6), z.literal('max')]).optional(),
  paused: z.boolean().optional(),
  step: durationSchema(1, 60 * SECOND)
    .optional()
    .describe('Pause, and run this much further'),
});

const clockSchema = z.object({
  speed: z.union([z.number(), z.literal('max')]),
  paused: z.boolean(),
  nowUs: z.int(),
});

/** The pace of the live run. It changes no event, so it is not recorded. */
@Controller('api/clock')
export class ClockController {
  constructor(@Inject(ClockService) private readonly clock: ClockService) {}

  @Get()
  @Documented({ summary: 'The pace and the time of the live run', reply: clockSchema })
  read(): Promise<ClockState> {
    return this.clock.tell({});
  }

  @Post()
  @HttpCode(200)
  @Documented({ summary: 'Pause, step, or change the speed', body: clockChangeSchema, reply: clockSchema })
  async change(@Body() body: unknown): Promise<ClockState> {
    const { step, ...change } = checked(clockChangeSchema, body);
    if (step === undefined) return this.clock.tell(change);
    const { nowUs } = await this.clock.tell({ paused: true });
    return this.clock.tell({ ...change, stepToUs: nowUs + step });
  }
}
