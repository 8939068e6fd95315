import { Controller, Inject } from '@nestjs/common';
import { MessagePattern } from '@nestjs/microservices';
import type { Report } from '@plctwin/kernel';
import {
  ADVANCE,
  type AdvanceTask,
  type CellTask,
  DELIVER,
  type DeliverTask,
  type HostResult,
  LOAD,
  type Loaded,
  type LoadTask,
  type Many,
  SAVE,
} from '../calls';
import { DeviceHost } from './device-host';

/** The handlers are synchronous, because Nest would let asynchronous ones overlap. */
@Controller()
export class HostController {
  constructor(@Inject(DeviceHost) private readonly host: DeviceHost) {}

  @MessagePattern(LOAD.name)
  load({ run, tasks }: Many<LoadTask>): HostResult<Loaded>[] {
    return tasks.map((task) => this.host.load(run, task));
  }

  @MessagePattern(ADVANCE.name)
  advance({ tasks }: Many<AdvanceTask>): HostResult<Report[]>[] {
    return tasks.map((task) => this.host.advance(task));
  }

  @MessagePattern(SAVE.name)
  save({ tasks }: Many<CellTask>): HostResult<[number, string][]>[] {
    return tasks.map((task) => this.host.save(task));
  }

  @MessagePattern(DELIVER.name)
  deliver({ tasks }: Many<DeliverTask>): HostResult<null>[] {
    return tasks.map((task) => this.host.deliver(task));
  }
}
