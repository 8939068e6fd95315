/** The blocks of a pcapng file, little-endian, with times in microseconds. */

export const LINK_TYPE = { ethernet: 1, ip: 101, rtacSerial: 250 } as const;

const BLOCK = { section: 0x0a0d0d0a, interface: 1, packet: 6 } as const;
const OPTION = { comment: 1, interfaceName: 2, packetFlags: 2, application: 4 } as const;
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
const DIRECTION_FLAGS = { in: 1, out: 2 } as const;
const MAX_COMMENT_LENGTH = 1000;

/** What Wireshark shows as an interface: a cable, a network, or a module's real port. */
export interface Tap {
  readonly name: string;
  readonly linkType: number;
}

export interface Packet {
  readonly t: number;
  readonly tap: Tap;
  readonly bytes: Buffer;
  readonly direction?: keyof typeof DIRECTION_FLAGS;
  readonly comment: string;
}

export class PcapngWriter {
  private readonly interfaces = new Map<string, number>();

  constructor(private readonly startMs: number) {}

  get isEmpty(): boolean {
    return this.interfaces.size === 0;
  }

  section(comment: string): Buffer {
    const [version, unknownLength] = [words(1), Buffer.alloc(8, 0xff)];
    return block(
      BLOCK.section,
      [words(BYTE_ORDER_MAGIC), version, unknownLength],
      [option(OPTION.comment, comment), option(OPTION.application, 'plctwin')],
    );
  }

  packet({ t, tap, bytes, direction, comment }: Packet): Buffer[] {
    const declaration = this.declare(tap);
    // The format has no times before 1970; such a run is shown as if it began then.
    const us = BigInt(Math.max(0, this.startMs)) * 1000n + BigInt(t);
    const head = words(
      this.interfaces.get(keyOf(tap)) ?? 0,
      Number(us >> 32n),
      Number(us & 0xffff_ffffn),
      bytes.length,
      bytes.length,
    );
    const options = [option(OPTION.comment, comment.slice(0, MAX_COMMENT_LENGTH))];
    if (direction) options.push(option(OPTION.packetFlags, words(DIRECTION_FLAGS[direction])));
    return [...declaration, block(BLOCK.packet, [head, bytes, padding(bytes)], options)];
  }

  declare(tap: Tap): Buffer[] {
    if (this.interfaces.has(keyOf(tap))) return [];
    this.interfaces.set(keyOf(tap), this.interfaces.size);
    return [block(BLOCK.interface, [words(tap.linkType, 0)], [option(OPTION.interfaceName, tap.name)])];
  }
}

function keyOf({ name, linkType }: Tap): string {
  return `${linkType} ${name}`;
}

function block(type: number, body: readonly Buffer[], options: readonly Buffer[]): Buffer {
  const content = [...body, ...options, words(0)];
  const length = content.reduce((sum, part) => sum + part.length, 12);
  return Buffer.concat([words(type, length), ...content, words(length)]);
}

function option(code: number, value: string | Buffer): Buffer {
  const bytes = Buffer.from(value);
  return Buffer.concat([words(code + bytes.length * 0x10000), bytes, padding(bytes)]);
}

function words(...values: number[]): Buffer {
  const bytes = Buffer.allocUnsafe(4 * values.length);
  values.forEach((value, at) => bytes.writeUInt32LE(value, 4 * at));
  return bytes;
}

function padding({ length }: Buffer): Buffer {
  return Buffer.alloc(-length & 3);
}
