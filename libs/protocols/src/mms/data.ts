import { toHex } from '@plctwin/device-kit';
import * as ber from '../iso/ber';
import { type Element, INTEGER, ProtocolViolation, SEQUENCE } from '../iso/ber';

/** MMS data and the descriptions of its types, ISO 9506-2. Both use the same tags. */

const TAG = {
  array: 1,
  structure: 2,
  boolean: 3,
  'bit-string': 4,
  integer: 5,
  unsigned: 6,
  'floating-point': 7,
  'octet-string': 9,
  'visible-string': 10,
} as const;

export const EXPONENT_BITS = { 32: 8, 64: 11 } as const;

export type MmsType =
  | { readonly kind: 'array'; readonly count: number; readonly element: MmsType }
  | { readonly kind: 'structure'; readonly members: readonly { name: string; type: MmsType }[] }
  | { readonly kind: 'boolean' }
  | { readonly kind: 'bit-string' | 'integer' | 'unsigned'; readonly bits: number }
  | { readonly kind: 'floating-point'; readonly bits: 32 | 64 }
  | { readonly kind: 'octet-string' | 'visible-string'; readonly length: number };

export type MmsData =
  | { readonly kind: 'array' | 'structure'; readonly members: readonly MmsData[] }
  | { readonly kind: 'boolean'; readonly value: boolean }
  | { readonly kind: 'integer' | 'unsigned'; readonly value: number }
  | { readonly kind: 'bit-string'; readonly bits: number; readonly hex: string }
  /** IEEE 754, high byte first. As bytes, every NaN survives JSON. */
  | { readonly kind: 'floating-point'; readonly exponentBits: number; readonly hex: string }
  | { readonly kind: 'octet-string'; readonly hex: string }
  | { readonly kind: 'visible-string'; readonly text: string }
  /** A kind that the R500MAP does not have, such as a time. */
  | { readonly kind: 'other'; readonly tag: number };

/** Arrays and structures inside each other (R500MAP manual, 5.2). */
export const MMS_MAX_NESTING = 5;

export class NestingViolation extends ProtocolViolation {}

export function encodeData(data: MmsData): ber.Node {
  switch (data.kind) {
    case 'array':
    case 'structure':
      return ber.constructed(TAG[data.kind], data.members.map(encodeData));
    case 'boolean':
      return ber.boolean(TAG.boolean, data.value);
    case 'integer':
    case 'unsigned':
      return ber.integer(TAG[data.kind], data.value);
    case 'bit-string':
      return ber.bitString(TAG[data.kind], data.bits, Buffer.from(data.hex, 'hex'));
    case 'floating-point':
      return ber.primitive(TAG[data.kind], Buffer.from(toHex([data.exponentBits]) + data.hex, 'hex'));
    case 'octet-string':
      return ber.primitive(TAG[data.kind], Buffer.from(data.hex, 'hex'));
    case 'visible-string':
      return ber.text(TAG[data.kind], data.text);
    case 'other':
      return ber.primitive(data.tag);
  }
}

export function decodeData(element: Element, level = 1): MmsData {
  switch (element.tag) {
    case TAG.array:
    case TAG.structure: {
      if (level > MMS_MAX_NESTING) throw new NestingViolation('data is nested too deeply');
      const members = element.children.map((member) => decodeData(member, level + 1));
      return { kind: element.tag === TAG.array ? 'array' : 'structure', members };
    }
    case TAG.boolean:
      return { kind: 'boolean', value: element.boolean };
    case TAG.integer:
      return { kind: 'integer', value: element.integer };
    case TAG.unsigned:
      return { kind: 'unsigned', value: element.integer };
    case TAG['bit-string']:
      return { kind: 'bit-string', bits: element.bitString.bits, hex: toHex(element.bitString.bytes) };
    case TAG['floating-point']: {
      const { bytes } = element;
      if (bytes.length < 2) throw element.violation('is no floating-point number');
      return { kind: 'floating-point', exponentBits: bytes[0], hex: toHex(bytes.subarray(1)) };
    }
    case TAG['octet-string']:
      return { kind: 'octet-string', hex: toHex(element.bytes) };
    case TAG['visible-string']:
      return { kind: 'visible-string', text: element.text };
    default:
      return { kind: 'other', tag: element.tag };
  }
}

export function encodeType(type: MmsType): ber.Node {
  const tag = TAG[type.kind];
  switch (type.kind) {
    case 'array':
      return ber.constructed(tag, [
        ber.integer(1, type.count),
        ber.constructed(2, [encodeType(type.element)]),
      ]);
    case 'structure': {
      const members = type.members.map((member) =>
        ber.constructed(SEQUENCE, [ber.text(0, member.name), ber.constructed(1, [encodeType(member.type)])]),
      );
      return ber.constructed(tag, [ber.constructed(1, members)]);
    }
    case 'boolean':
      return ber.primitive(tag);
    case 'floating-point':
      return ber.constructed(tag, [
        ber.integer(INTEGER, type.bits),
        ber.integer(INTEGER, EXPONENT_BITS[type.bits]),
      ]);
    case 'octet-string':
      return ber.integer(tag, type.length);
    case 'visible-string':
      // A negative length means "up to".
      return ber.integer(tag, -type.length);
    default:
      return ber.integer(tag, type.bits);
  }
}

export function decodeType(element: Element): MmsType {
  switch (element.tag) {
    case TAG.array:
      return { kind: 'array', count: element.get(1).unsigned32, element: decodeType(element.get(2).inner) };
    case TAG.structure: {
      const members = element.get(1).children.map((member) => ({
        name: member.find(0)?.text ?? '',
        type: decodeType(member.get(1).inner),
      }));
      return { kind: 'structure', members };
    }
    case TAG.boolean:
      return { kind: 'boolean' };
    case TAG['bit-string']:
      return { kind: 'bit-string', bits: Math.abs(element.integer) };
    case TAG.integer:
      return { kind: 'integer', bits: element.integer };
    case TAG.unsigned:
      return { kind: 'unsigned', bits: element.integer };
    case TAG['floating-point']:
      return { kind: 'floating-point', bits: element.at(0).integer > 32 ? 64 : 32 };
    case TAG['octet-string']:
      return { kind: 'octet-string', length: Math.abs(element.integer) };
    case TAG['visible-string']:
      return { kind: 'visible-string', length: Math.abs(element.integer) };
    default:
      throw element.violation('is not a supported type');
  }
}

/** The number in floating-point data; undefined unless it is of single or double precision. */
export function mmsFloatValue({
  exponentBits,
  hex,
}: {
  exponentBits: number;
  hex: string;
}): number | undefined {
  const bytes = Buffer.from(hex, 'hex');
  if (bytes.length === 4 && exponentBits === EXPONENT_BITS[32]) return bytes.readFloatBE();
  return bytes.length === 8 && exponentBits === EXPONENT_BITS[64] ? bytes.readDoubleBE() : undefined;
}
