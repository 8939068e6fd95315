import { Module } from '@nestjs/common';
import { ConductorController } from './conductor.controller';
import { ConductorService } from './conductor.service';
import { Meters } from './meters';
import { RunSource } from './run-source';

@Module({ controllers: [ConductorController], providers: [ConductorService, RunSource, Meters] })
export class ConductorModule {}
