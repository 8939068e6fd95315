import type { DeviceType } from '@plctwin/device-kit';
import { CP521SI } from './device-type';

export { JOB, REPLY } from './codes';
export { JobRejectedEvent, TransferInEvent } from './events';
export { describeJob } from './transfer-memory';

export const CP521SI_TYPES: readonly DeviceType[] = [CP521SI];
