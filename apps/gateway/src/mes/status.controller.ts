import { Controller, Get, Inject } from '@nestjs/common';
import * as z from 'zod';
import { Documented } from '../contracts/documented';
import { type CellStatus, cellStatusSchema } from './cell-status';
import { PublishingService } from './publishing.service';

@Controller('api/status')
export class StatusController {
  constructor(@Inject(PublishingService) private readonly publishing: PublishingService) {}

  @Get()
  @Documented({
    summary: 'For each cell of the live run, whether its values are current',
    reply: z.array(cellStatusSchema),
  })
  statuses(): CellStatus[] {
    return this.publishing.statuses;
  }
}
