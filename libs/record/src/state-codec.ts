import { Deserializer, Serializer } from 'node:v8';
import { deflateRawSync, inflateRawSync } from 'node:zlib';

/** A device's state or a cell's snapshot, typed arrays included, as text that fits into JSON. */
export function packState(state: unknown): string {
  // The plain Serializer gives each typed array its own buffer back; v8.serialize would make them views of one.
  const serializer = new Serializer();
  serializer.writeHeader();
  serializer.writeValue(state);
  return deflateRawSync(serializer.releaseBuffer(), { level: 1 }).toString('base64');
}

export function unpackState(packed: string): unknown {
  const deserializer = new Deserializer(inflateRawSync(Buffer.from(packed, 'base64')));
  deserializer.readHeader();
  return deserializer.readValue();
}
