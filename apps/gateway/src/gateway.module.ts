import { type DynamicModule, Module } from '@nestjs/common';
import { StoreModule } from '@plctwin/store';
import { ClockController } from './live/clock.controller';
import { LiveRunService } from './live/live-run.service';
import { CommandsController } from './mes/commands.controller';
import { CommandsService } from './mes/commands.service';
import { PublishingService } from './mes/publishing.service';

@Module({
  controllers: [CommandsController, ClockController],
  providers: [LiveRunService, CommandsService, PublishingService],
})
export class GatewayModule {
  static forRoot(databaseUrl: string): DynamicModule {
    return { module: GatewayModule, imports: [StoreModule.forRoot(databaseUrl)] };
  }
}
