import type { DeviceType } from '@plctwin/device-kit';

export const LINK_TYPES: readonly DeviceType[] = [];
