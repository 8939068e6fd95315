import type { BusModule } from '@plctwin/bosch-cl';
import type { BuepECall } from '@plctwin/protocols';
import type { ChannelTag } from '@plctwin/r500';
import type { Monitor } from './listing/monitor';
import type { Station } from './station';

/** Why the Ethernet side has asked a ZS for something. */
export type EthernetTag =
  | { readonly for: 'job'; readonly job: number; readonly sendAtUs: number }
  | { readonly for: 'partner'; readonly call: BuepECall; readonly what: string; readonly written?: string }
  | { readonly for: 'tftp'; readonly transfer: number }
  | { readonly for: 'nobody' };

export type AccessTag = EthernetTag | ChannelTag;

/** What the module's tasks share. */
export interface Firmware {
  readonly bus: BusModule<AccessTag>;
  readonly station: Station;
  /** Absent while channel 0 has a protocol. */
  readonly monitor?: Monitor;
}
