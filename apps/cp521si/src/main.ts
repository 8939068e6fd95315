import { hostDevices } from '@plctwin/bus';
import { CP521SI_TYPES } from '@plctwin/cp521si';

await hostDevices('cp521si', CP521SI_TYPES);
