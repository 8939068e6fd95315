import { Body, Controller, Get, HttpCode, Inject, Post } from '@nestjs/common';
import { Bus, CLOCK, type ClockChange, type ClockState, ENVIRONMENT } from '@plctwin/bus';
import { durationSchema } from '@plctwin/device-kit';
import { SECOND } from '@plctwin/kernel';
import { z } from 'zod';
import { checked, Documented } from '../contracts/documented';
import type { GatewayEnvironment } from '../environment';

const TIMEOUT_MS = 5000;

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
  constructor(
    @Inject(Bus) private readonly bus: Bus,
    @Inject(ENVIRONMENT) private readonly environment: GatewayEnvironment,
  ) {}

  @Get()
  @Documented({ summary: 'The pace and the time of the live run', reply: clockSchema })
  read(): Promise<ClockState> {
    return this.tellEveryShard({});
  }

  @Post()
  @HttpCode(200)
  @Documented({ summary: 'Pause, step, or change the speed', body: clockChangeSchema, reply: clockSchema })
  async change(@Body() body: unknown): Promise<ClockState> {
    const { step, ...change } = checked(clockChangeSchema, body);
    if (step === undefined) return this.tellEveryShard(change);
    const { nowUs } = await this.tellEveryShard({ paused: true });
    return this.tellEveryShard({ ...change, stepToUs: nowUs + step });
  }

  private async tellEveryShard(change: ClockChange): Promise<ClockState> {
    const states = await Promise.all(
      Array.from({ length: this.environment.PLCTWIN_SHARDS }, (_, shard) =>
        this.bus.request({ service: 'conductor', shard }, CLOCK, change, AbortSignal.timeout(TIMEOUT_MS)),
      ),
    );
    return states.reduce((foremost, state) => (state.nowUs > foremost.nowUs ? state : foremost));
  }
}
