import { type DynamicModule, Module } from '@nestjs/common';
import { DiscoveryModule } from '@nestjs/core';
import { StoreModule } from '@plctwin/store';
import { PagesController } from './console/pages.controller';
import { PanelController } from './console/panel.controller';
import { ContractsController } from './contracts/contracts.controller';
import { ClockController } from './live/clock.controller';
import { ClockService } from './live/clock.service';
import { LiveRunService } from './live/live-run.service';
import { PulseController } from './live/pulse.controller';
import { PulseService } from './live/pulse.service';
import { CommandsController } from './mes/commands.controller';
import { CommandsService } from './mes/commands.service';
import { PublishingService } from './mes/publishing.service';
import { StatusController } from './mes/status.controller';
import { AnalysisController } from './runs/analysis.controller';
import { RecordController } from './runs/record.controller';
import { ReexecutionService } from './runs/reexecution.service';
import { TransferController } from './runs/transfer.controller';

@Module({
  imports: [DiscoveryModule],
  controllers: [
    AnalysisController,
    CommandsController,
    StatusController,
    ClockController,
    ContractsController,
    PulseController,
    PanelController,
    PagesController,
    RecordController,
    TransferController,
  ],
  providers: [
    ClockService,
    PulseService,
    ReexecutionService,
    LiveRunService,
    CommandsService,
    PublishingService,
  ],
})
export class GatewayModule {
  static forRoot(databaseUrl: string): DynamicModule {
    return { module: GatewayModule, imports: [StoreModule.forRoot(databaseUrl)] };
  }
}
