import { Body, Controller, Get, HttpCode, Inject, Post } from '@nestjs/common';
import { Bus, CLOCK, type ClockChange, type ClockState, ENVIRONMENT } from '@plctwin/bus';
import { BadInput, durationSchema } from '@plctwin/device-kit';
import { SECOND } from '@plctwin/kernel';
import { validate } from '@plctwin/plant';
import { z } from 'zod';
import type { GatewayEnvironment } from '../environment';

const TIMEOUT_MS = 5000;

export const clockChangeSchema = z.strictObject({
  speed: z.union([z.number().min(0.001).max(1e6), z.literal('max')]).optional(),
  paused: z.boolean().optional(),
  step: durationSchema(1, 60 * SECOND)
    .optional()
    .describe('Pause, and run this much further'),
});

/** The pace of the live run. It changes no event, so it is not recorded. */
@Controller('api/clock')
export class ClockController {
  constructor(
    @Inject(Bus) private readonly bus: Bus,
    @Inject(ENVIRONMENT) private readonly environment: GatewayEnvironment,
  ) {}

  @Get()
  read(): Promise<ClockState> {
    return this.tellEveryShard({});
  }

  @Post()
  @HttpCode(200)
  async change(@Body() body: unknown): Promise<ClockState> {
    const result = validate(clockChangeSchema, body);
    if (!result.ok) throw new BadInput(result.complaints[0].cause);
    const { step, ...change } = result.value;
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
