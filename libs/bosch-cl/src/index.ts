import type { DeviceType } from '@plctwin/device-kit';

export * from './bus/access';
export * from './bus/bus-module';
export * from './bus/module-options';
export * from './bus/system-bus';
export * from './bus/system-table';
export * from './memory/field';
export * from './memory/operand';

export const BOSCH_CL_TYPES: readonly DeviceType[] = [];
