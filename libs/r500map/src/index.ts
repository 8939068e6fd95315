import type { DeviceType } from '@plctwin/device-kit';
import { R500MAP } from './device';

export type { SocketNews } from './actions';
export type { MapConfig } from './configurator/config';
export { MmsEvent, SocketEvent } from './events';
export { R500MAP };

export const R500MAP_TYPES: readonly DeviceType[] = [R500MAP];
