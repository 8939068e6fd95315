import type { DeviceType } from '@plctwin/device-kit';

export const R500_TYPES: readonly DeviceType[] = [];
