/**
 * A message between services is JSON, cut into parts that stay under NATS's limit of 1 MiB. Each part starts with
 * a zero byte, which no JSON does, the message's number, and the part's index and the count of parts.
 */
const HEAD_BYTES = 9;
export const PART_BYTES = 512 * 1024;
const MAX_UNFINISHED = 16;

let lastNumber = Math.floor(Math.random() * 2 ** 32);

export function toParts(value: unknown): Buffer[] {
  const body = Buffer.from(JSON.stringify(value));
  const count = Math.ceil(body.length / PART_BYTES);
  lastNumber = (lastNumber + 1) >>> 0;
  return Array.from({ length: count }, (_, index) => {
    const content = body.subarray(index * PART_BYTES, (index + 1) * PART_BYTES);
    const part = Buffer.allocUnsafe(HEAD_BYTES + content.length);
    part[0] = 0;
    part.writeUInt32BE(lastNumber, 1);
    part.writeUInt16BE(index, 5);
    part.writeUInt16BE(count, 7);
    part.set(content, HEAD_BYTES);
    return part;
  });
}

/** Puts parts together again. A message that has lost a part is forgotten: its sender will repeat it. */
export class Assembly {
  private readonly unfinished = new Map<number, Buffer[]>();

  /** The message, once this was its last part. */
  add(data: Uint8Array): { value: unknown } | undefined {
    if (data.length < HEAD_BYTES || data[0] !== 0) return undefined;
    const part = Buffer.from(data.buffer, data.byteOffset, data.length);
    const [number, index, count] = [part.readUInt32BE(1), part.readUInt16BE(5), part.readUInt16BE(7)];
    if (count === 1) return { value: JSON.parse(part.toString('utf8', HEAD_BYTES)) };

    const parts = index === 0 ? [] : this.unfinished.get(number);
    this.unfinished.delete(number);
    if (parts?.length !== index) return undefined;
    parts.push(part.subarray(HEAD_BYTES));
    if (parts.length === count) return { value: JSON.parse(Buffer.concat(parts).toString()) };
    this.unfinished.set(number, parts);
    if (this.unfinished.size > MAX_UNFINISHED) this.unfinished.delete([...this.unfinished.keys()][0]);
    return undefined;
  }
}
