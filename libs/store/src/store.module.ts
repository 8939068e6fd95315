import { type DynamicModule, Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { DataSource } from 'typeorm';
import { Database, dataSourceOptions, UNATTENDED_SILENCE_MS } from './database';
import { Store } from './store';

@Module({})
export class StoreModule {
  static forRoot(url: string): DynamicModule {
    return {
      module: StoreModule,
      global: true,
      imports: [
        TypeOrmModule.forRoot({
          ...dataSourceOptions(url, UNATTENDED_SILENCE_MS),
          manualInitialization: true,
        }),
      ],
      providers: [
        { provide: Store, inject: [DataSource], useFactory: (source) => new Store(new Database(source)) },
      ],
      exports: [Store],
    };
  }
}
