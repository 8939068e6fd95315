import type { DeviceType } from '@plctwin/device-kit';

export const BOSCH_CL_TYPES: readonly DeviceType[] = [];
