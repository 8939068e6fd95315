import type { DeviceType } from '@plctwin/device-kit';

export const R500MAP_TYPES: readonly DeviceType[] = [];
