/** The packets of TFTP (RFC 1350). */

export const TFTP_PORT = 69;
export const TFTP_BLOCK_BYTES = 512;

const OPCODE = { read: 1, write: 2, data: 3, ack: 4, error: 5 } as const;
const MODES = ['netascii', 'octet'] as const;

/** The two errors that a COM-E gives (COM-E manual, 8), and the RFC's code for any other. */
export const TFTP_ERRORS = {
  notFound: { kind: 'error', code: 1, text: 'File not found' },
  illegal: { kind: 'error', code: 4, text: 'Illegal TFTP operation' },
  busy: { kind: 'error', code: 0, text: 'Too many transfers at once' },
} as const;

export type TftpMode = (typeof MODES)[number];

export type TftpPacket =
  | { readonly kind: 'read' | 'write'; readonly file: string; readonly mode: TftpMode }
  | { readonly kind: 'data'; readonly block: number; readonly data: Buffer }
  | { readonly kind: 'ack'; readonly block: number }
  | { readonly kind: 'error'; readonly code: number; readonly text: string };

export function encodeTftp(packet: TftpPacket): Buffer {
  const words = (...values: number[]): Buffer => Buffer.from(values.flatMap((word) => [word >> 8, word]));
  const opcode = OPCODE[packet.kind];
  switch (packet.kind) {
    case 'data':
      return Buffer.concat([words(opcode, packet.block), packet.data]);
    case 'ack':
      return words(opcode, packet.block);
    case 'error':
      return Buffer.concat([words(opcode, packet.code), Buffer.from(`${packet.text}\0`, 'latin1')]);
    default:
      return Buffer.concat([words(opcode), Buffer.from(`${packet.file}\0${packet.mode}\0`, 'latin1')]);
  }
}

/** Options behind the mode are passed over, which is how a server from before RFC 2347 declines them. */
export function decodeTftp(bytes: Buffer): TftpPacket | undefined {
  if (bytes.length < 4) return undefined;
  const opcode = bytes.readUInt16BE(0);
  const word = bytes.readUInt16BE(2);
  if (opcode === OPCODE.data) return { kind: 'data', block: word, data: bytes.subarray(4) };
  if (opcode === OPCODE.ack) return { kind: 'ack', block: word };
  if (opcode === OPCODE.error)
    return { kind: 'error', code: word, text: bytes.toString('latin1', 4).split('\0')[0] };
  if (opcode !== OPCODE.read && opcode !== OPCODE.write) return undefined;
  const [file, modeText, ...rest] = bytes.toString('latin1', 2).split('\0');
  const mode = rest.length > 0 && MODES.find((known) => known === modeText.toLowerCase());
  return mode ? { kind: opcode === OPCODE.read ? 'read' : 'write', file, mode } : undefined;
}

export function describeTftp(packet: TftpPacket | undefined): string {
  if (!packet) return 'TFTP: not a valid packet';
  switch (packet.kind) {
    case 'data':
      return `TFTP block ${packet.block}, ${packet.data.length} bytes`;
    case 'ack':
      return `TFTP acknowledges block ${packet.block}`;
    case 'error':
      return `TFTP error ${packet.code}: ${printable(packet.text)}`;
    default:
      return `TFTP ${packet.kind} ${printable(packet.file)} (${packet.mode})`;
  }
}

/** A client in netascii mode undoes this, so that it too gets the bytes as the PLC holds them. */
export function toNetascii(bytes: Buffer): Buffer {
  const text = bytes.toString('latin1').replace(/[\r\n]/g, (end) => (end === '\n' ? '\r\n' : '\r\0'));
  return Buffer.from(text, 'latin1');
}

function printable(text: string): string {
  return text.slice(0, 80).replace(/[^ -~]/g, '?');
}
