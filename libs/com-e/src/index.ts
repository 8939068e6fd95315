import type { DeviceType } from '@plctwin/device-kit';

export const COM_E_TYPES: readonly DeviceType[] = [];
