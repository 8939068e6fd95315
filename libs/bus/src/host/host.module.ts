import { Module } from '@nestjs/common';
import type { DeviceService, DeviceType } from '@plctwin/device-kit';
import { serviceEnvironment } from '../environment';
import { runService } from '../service';
import { DeviceHost, HOSTED_TYPES } from './device-host';
import { HostController } from './host.controller';
import { OUTSIDE_OPENERS, OutsideEnds, type OutsideOpeners } from './outside-ends';

@Module({ controllers: [HostController], providers: [DeviceHost, OutsideEnds] })
class HostModule {}

/** Runs the service that hosts those of the types that name it. */
export function hostDevices(
  service: DeviceService,
  types: readonly DeviceType[],
  outside: OutsideOpeners = {},
): Promise<void> {
  return runService(service, serviceEnvironment, () => ({
    module: HostModule,
    providers: [
      { provide: HOSTED_TYPES, useValue: types.filter((type) => type.service === service) },
      { provide: OUTSIDE_OPENERS, useValue: outside },
    ],
  }));
}
