import { Controller, Inject } from '@nestjs/common';
import { MessagePattern } from '@nestjs/microservices';
import {
  CLOCK,
  type ClockChange,
  type ClockState,
  type InputReply,
  type LiveInput,
  type Many,
  SUBMIT,
} from '@plctwin/bus';
import { ConductorService } from './conductor.service';

@Controller()
export class ConductorController {
  constructor(@Inject(ConductorService) private readonly conductor: ConductorService) {}

  @MessagePattern(SUBMIT.name)
  submit({ run, tasks }: Many<LiveInput>): Promise<InputReply[]> {
    return this.conductor.submit(run, tasks);
  }

  @MessagePattern(CLOCK.name)
  clock(change: ClockChange): ClockState {
    return this.conductor.setClock(change);
  }
}
