import type { DeviceType } from '@plctwin/device-kit';
import { R500_TYPE } from './r500-type';

export * from './buep19e/access';
export * from './buep19e/dialect';
export * from './channel/options';
export * from './channel/serial-channel';

export const R500_TYPES: readonly DeviceType[] = [R500_TYPE];
