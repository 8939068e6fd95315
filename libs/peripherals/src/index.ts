import type { DeviceType } from '@plctwin/device-kit';

export const PERIPHERAL_TYPES: readonly DeviceType[] = [];
