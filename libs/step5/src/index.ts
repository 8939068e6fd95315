import type { DeviceType } from '@plctwin/device-kit';

export const STEP5_TYPES: readonly DeviceType[] = [];
