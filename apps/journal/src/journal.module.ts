import { type DynamicModule, Module } from '@nestjs/common';
import { StoreModule } from '@plctwin/store';
import { JournalController } from './journal.controller';
import { JournalService } from './journal.service';

@Module({ controllers: [JournalController], providers: [JournalService] })
export class JournalModule {
  static forRoot(databaseUrl: string): DynamicModule {
    return { module: JournalModule, imports: [StoreModule.forRoot(databaseUrl)] };
  }
}
