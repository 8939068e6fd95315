import type { Transfer } from '@plctwin/bosch-cl';
import type { MmsData } from '@plctwin/protocols';
import type { MapObject } from './configurator/config';
import { dataFromMemory, memoryFromData, shapeOf } from './memory-image';

/** An object of the dictionary as a transfer on the system bus. A boolean may be one bit of its byte. */

export function readingOf({ field, type }: MapObject): Transfer {
  return { field, read: shapeOf(type).bytes };
}

export function valueOf({ type, bit }: MapObject, bytes: readonly number[]): MmsData {
  return dataFromMemory(type, bit === undefined ? bytes : [bytes[0] & (1 << bit)]);
}

/** Undefined if the data is not of the object's type. */
export function writingOf({ field, type, bit }: MapObject, data: MmsData): Transfer | undefined {
  const image = memoryFromData(type, data);
  if (!image || bit === undefined) return image && { field, write: image };
  return { field, set: [image[0] << bit], reset: [(1 - image[0]) << bit] };
}
