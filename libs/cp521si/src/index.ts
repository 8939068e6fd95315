import type { DeviceType } from '@plctwin/device-kit';

export const CP521SI_TYPES: readonly DeviceType[] = [];
