import { eventType, hexSchema, type Medium } from '@plctwin/device-kit';
import * as z from 'zod';
import { macSchema } from './addresses';

/** A 10Base-T port and the hub that it is plugged into. */

export const ETHERNET_PAYLOAD_BYTES = 1500;

export interface EthernetFrame {
  readonly destination: string;
  readonly source: string;
  /** Up to 1500 it is the length of an IEEE 802.3 frame, whose payload starts with the LLC header. */
  readonly etherType: number;
  /** The payload as it is on the wire, without padding. */
  readonly hex: string;
  /** What it means, in an engineer's words. It goes into the event. */
  readonly detail: string;
}

export type EthernetMessage =
  /** Either way. A station gets broadcasts and the frames for the address that it listens to. */
  | { readonly kind: 'frame'; readonly frame: EthernetFrame }
  /** From a station, at power-on and whenever its address changes; null while it is off. */
  | { readonly kind: 'listen'; readonly mac: string | null }
  /** To a station, on change: whether link pulses arrive. A plugged station starts with them. */
  | { readonly kind: 'carrier'; readonly up: boolean };

export interface EthernetStation {
  /** How long its controller and firmware take to get a frame onto the wire, and again to take one off it. */
  readonly handlingUs: number;
}

export interface EthernetSegment {
  /** The devices on it, by name. */
  readonly stations: readonly string[];
}

export const ETHERNET: Medium<EthernetStation, EthernetSegment> = {
  noun: 'Ethernet port',
  latencyUs: ({ handlingUs }) => ({ toSocket: handlingUs, toPlug: handlingUs }),
};

const FATES = {
  delivered: '',
  duplicated: ' (delivered twice)',
  unclaimed: ' (no station has that address)',
  lost: ' (lost)',
  cut: ' (cable cut)',
  partitioned: ' (network partitioned)',
  congested: ' (dropped: the network is overloaded)',
} as const;
export type FrameFate = keyof typeof FATES;

export const EthernetFrameEvent = eventType({
  type: 'ethernet.frame',
  summary: 'A frame that a station put on an Ethernet link, and what became of it.',
  data: z.strictObject({
    destination: macSchema,
    detail: z.string().describe('What the frame means'),
    etherType: z.int().describe('Up to 1500 it is the length of an IEEE 802.3 frame'),
    fate: z.enum(Object.keys(FATES) as FrameFate[]),
    hex: hexSchema.describe(
      'The payload with its headers and checksums (ARP, IP, UDP, LLC), without padding',
    ),
    source: macSchema,
    station: z.string().describe('The sender, as named under `ends`'),
  }),
  describe: ({ station, detail, fate }) => `${station}: ${detail}${FATES[fate]}`,
  isFault: ({ fate }) => fate !== 'delivered',
});
