import { toHex } from '@plctwin/device-kit';
import { seedOf } from '@plctwin/kernel';
import * as z from 'zod';

/** A MAC address is a text such as `00-60-34-00-08-1F`. An IP address is an unsigned 32-bit number. */

export const BROADCAST_MAC = 'FF-FF-FF-FF-FF-FF';
/** The fixed part of every Bosch module's address (COM-E manual, 2.5.4). */
export const BOSCH_MAC_PREFIX = '00-60-34';
/** Locally administered, for stations of no particular make. */
export const LOCAL_MAC_PREFIX = '02-00-00';

export const macSchema = z.string().regex(/^[0-9A-F]{2}(-[0-9A-F]{2}){5}$/);

/** From six pairs of hex digits with hyphens, colons or nothing between them. */
export function parseMac(text: string): string | undefined {
  if (!/^[0-9a-f]{2}([-:]?)[0-9a-f]{2}(\1[0-9a-f]{2}){4}$/i.test(text)) return undefined;
  return macOfBytes(Buffer.from(text.replace(/[-:]/g, ''), 'hex'));
}

export function macOfBytes(bytes: Uint8Array): string {
  return toHex(bytes).replace(/..(?!$)/g, '$&-');
}

export function macBytes(mac: string): Buffer {
  return Buffer.from(mac.replaceAll('-', ''), 'hex');
}

/** The address that a device has from the factory. It follows from the device's name. */
export function factoryMac(device: string, prefix = BOSCH_MAC_PREFIX): string {
  const serial = seedOf(device);
  return `${prefix}-${macOfBytes(Uint8Array.of(serial >> 16, serial >> 8, serial))}`;
}

/** Leading zeros are decimal, as in `142.002.026.129`. */
export function parseIp(text: string): number | undefined {
  const octets = /^(\d{1,3})\.(\d{1,3})\.(\d{1,3})\.(\d{1,3})$/.exec(text)?.slice(1).map(Number);
  return octets?.every((octet) => octet < 256) ? octets.reduce((ip, octet) => ip * 256 + octet) : undefined;
}

export function formatIp(ip: number): string {
  return `${ip >>> 24}.${(ip >>> 16) & 0xff}.${(ip >>> 8) & 0xff}.${ip & 0xff}`;
}

/** Whether one station could have it: of class A, B or C, and in neither network 0 nor loopback. */
export function isStationIp(ip: number): boolean {
  const network = ip >>> 24;
  return network > 0 && network !== 127 && network < 224;
}

export function isSubnetMask(mask: number): boolean {
  return (~mask & (~mask + 1)) === 0;
}

export function inSameSubnet(a: number, b: number, mask: number): boolean {
  return ((a ^ b) & mask) === 0;
}

/** A station's IP address as it was written. Actions keep this form. */
export const ipText = z
  .string({ error: ({ input }) => (input === undefined ? undefined : notAnIp(input)) })
  .refine((text) => isStationIp(parseIp(text) ?? 0), { error: ({ input }) => notAnIp(input), abort: true });

export const ipOption = ipText.transform((text) => parseIp(text) ?? 0);

export const macOption = z.string().transform((text, context) => {
  const mac = parseMac(text);
  if (mac !== undefined && mac !== BROADCAST_MAC) return mac;
  context.addIssue({ code: 'custom', message: `"${text}" is not an address such as 00-60-34-00-08-1F` });
  return z.NEVER;
});

/** `142.2.1.100/16`, or an address alone, which has the COM-E's default mask of 255.255.0.0. */
export const subnetOption = z.string().transform((text, context) => {
  const [, address = '', bits = '16'] = /^([\d.]+)(?:\/(\d\d?))?$/.exec(text) ?? [];
  const ip = parseIp(address);
  if (ip !== undefined && Number(bits) <= 32) return { ip, mask: 2 ** 32 - 2 ** (32 - Number(bits)) };
  context.addIssue({ code: 'custom', message: `"${text}" is not an address such as 142.2.1.100/16` });
  return z.NEVER;
});
export type Subnet = z.output<typeof subnetOption>;

function notAnIp(input: unknown): string {
  return `${JSON.stringify(input)} is not the IP address of a station, such as 142.2.26.129`;
}
