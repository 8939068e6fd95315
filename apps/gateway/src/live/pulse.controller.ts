import { Controller, Get, Inject, Res, ServiceUnavailableException } from '@nestjs/common';
import type { Response } from 'express';
import { Documented } from '../contracts/documented';
import { PulseService } from './pulse.service';

const MAX_LISTENERS = 200;

@Controller('api/live')
export class PulseController {
  private listeners = 0;

  constructor(@Inject(PulseService) private readonly pulses: PulseService) {}

  /** Nest's own @Sse queues without a bound for a client that does not read. Here such a client skips pulses. */
  @Get()
  @Documented({
    summary: 'Five times a second, how far the live run has come, as server-sent events',
    reply: 'text/event-stream',
  })
  listen(@Res() response: Response): void {
    if (this.listeners >= MAX_LISTENERS)
      throw new ServiceUnavailableException(`the limit is ${MAX_LISTENERS} consoles for each gateway`);
    response.writeHead(200, {
      'content-type': 'text/event-stream',
      'cache-control': 'no-store',
      'x-accel-buffering': 'no',
    });
    this.listeners++;
    const subscription = this.pulses.pulse$.subscribe((pulse) => {
      if (!response.writableNeedDrain) response.write(`data: ${JSON.stringify(pulse)}\n\n`);
    });
    response.on('close', () => {
      this.listeners--;
      subscription.unsubscribe();
    });
  }
}
