import { toHex } from '@plctwin/device-kit';
import { MMS_EXPONENT_BITS, type MmsData, type MmsType } from '@plctwin/protocols';

/**
 * How a value of an MMS type lies in the memory of a ZS: numbers low byte first, strings in reading order, and a
 * boolean as one byte. Whatever holds a number of 16 bits or more starts at an even offset, as a word must.
 */

interface Shape {
  readonly bytes: number;
  readonly isWordAligned: boolean;
  /** Of a structure's members. */
  readonly offsets: readonly number[];
}

const shapes = new WeakMap<MmsType, Shape>();

export function shapeOf(type: MmsType): Shape {
  const shape = shapes.get(type) ?? measure(type);
  shapes.set(type, shape);
  return shape;
}

function measure(type: MmsType): Shape {
  if (type.kind === 'array') {
    const { bytes, isWordAligned } = shapeOf(type.element);
    return { bytes: bytes * type.count, isWordAligned, offsets: [] };
  }
  if (type.kind === 'structure') {
    const members = type.members.map((member) => shapeOf(member.type));
    const isWordAligned = members.some((member) => member.isWordAligned);
    let end = 0;
    const offsets = members.map((member) => {
      const offset = member.isWordAligned ? end + (end % 2) : end;
      end = offset + member.bytes;
      return offset;
    });
    return { bytes: isWordAligned ? end + (end % 2) : end, isWordAligned, offsets };
  }
  const bytes = 'bits' in type ? type.bits / 8 : 'length' in type ? type.length : 1;
  return { bytes, isWordAligned: 'bits' in type && type.kind !== 'bit-string' && bytes > 1, offsets: [] };
}

/** The members of an array or structure, each with its offset. */
function partsOf(type: MmsType & { kind: 'array' | 'structure' }): { type: MmsType; offset: number }[] {
  if (type.kind === 'structure') {
    return type.members.map((member, n) => ({ type: member.type, offset: shapeOf(type).offsets[n] }));
  }
  const { bytes } = shapeOf(type.element);
  return Array.from({ length: type.count }, (_, n) => ({ type: type.element, offset: n * bytes }));
}

export function nestingOf(type: MmsType): number {
  if (type.kind === 'array') return 1 + nestingOf(type.element);
  return type.kind === 'structure'
    ? 1 + Math.max(...type.members.map((member) => nestingOf(member.type)))
    : 0;
}

export function dataFromMemory(type: MmsType, image: readonly number[]): MmsData {
  return read(type, Buffer.from(image));
}

function read(type: MmsType, from: Buffer): MmsData {
  const memory = from.subarray(0, shapeOf(type).bytes);
  switch (type.kind) {
    case 'array':
    case 'structure':
      return {
        kind: type.kind,
        members: partsOf(type).map((part) => read(part.type, memory.subarray(part.offset))),
      };
    case 'boolean':
      return { kind: type.kind, value: memory[0] !== 0 };
    case 'integer':
      return { kind: type.kind, value: memory.readIntLE(0, memory.length) };
    case 'unsigned':
      return { kind: type.kind, value: memory.readUIntLE(0, memory.length) };
    case 'floating-point':
      return {
        kind: type.kind,
        exponentBits: MMS_EXPONENT_BITS[type.bits],
        hex: toHex([...memory].reverse()),
      };
    case 'bit-string':
      return { kind: type.kind, bits: type.bits, hex: toHex(memory) };
    case 'octet-string':
      return { kind: type.kind, hex: toHex(memory) };
    case 'visible-string':
      return {
        kind: type.kind,
        text: memory
          .toString('latin1')
          .split('\0')[0]
          .replace(/[^ -~]/g, '?'),
      };
  }
}

/** Undefined if the data is not of that type. Gaps and the rest of a string are zero. */
export function memoryFromData(type: MmsType, data: MmsData): number[] | undefined {
  const memory = Buffer.alloc(shapeOf(type).bytes);
  return write(type, data, memory) ? [...memory] : undefined;
}

function write(type: MmsType, data: MmsData, into: Buffer): boolean {
  if (type.kind === 'array' || type.kind === 'structure') {
    const count = type.kind === 'array' ? type.count : type.members.length;
    if (data.kind !== type.kind || !('members' in data) || data.members.length !== count) return false;
    return partsOf(type).every((part, n) => write(part.type, data.members[n], into.subarray(part.offset)));
  }
  const { bytes } = shapeOf(type);
  const image = data.kind === type.kind ? imageOf(data, bytes) : undefined;
  if (image?.length !== bytes) return false;
  into.set(image);
  return true;
}

function imageOf(data: MmsData, bytes: number): Buffer | undefined {
  switch (data.kind) {
    case 'boolean':
      return Buffer.of(Number(data.value));
    case 'integer':
    case 'unsigned': {
      const range = 2 ** (8 * bytes);
      const least = data.kind === 'integer' ? -range / 2 : 0;
      if (data.value < least || data.value >= least + range) return undefined;
      const image = Buffer.alloc(bytes);
      image.writeUIntLE((data.value + range) % range, 0, bytes);
      return image;
    }
    case 'floating-point':
      if (data.exponentBits !== MMS_EXPONENT_BITS[bytes === 4 ? 32 : 64]) return undefined;
      return Buffer.from(data.hex, 'hex').reverse();
    case 'bit-string':
      return data.bits === 8 * bytes ? Buffer.from(data.hex, 'hex') : undefined;
    case 'octet-string':
      return Buffer.from(data.hex, 'hex');
    case 'visible-string':
      return /^[ -~]*$/.test(data.text) ? Buffer.from(data.text.padEnd(bytes, '\0'), 'latin1') : undefined;
    default:
      return undefined;
  }
}

/** The most that a value of the type takes in a PDU. */
export function encodedBytesOf(type: MmsType): number {
  let contents = shapeOf(type).bytes;
  if (type.kind === 'array') contents = type.count * encodedBytesOf(type.element);
  else if (type.kind === 'structure')
    contents = type.members.reduce((sum, one) => sum + encodedBytesOf(one.type), 0);
  else if (['unsigned', 'floating-point', 'bit-string'].includes(type.kind)) contents++;
  return contents + (contents < 0x80 ? 2 : contents < 0x100 ? 3 : 4);
}
