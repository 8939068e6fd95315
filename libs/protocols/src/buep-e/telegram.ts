import { seedOf } from '@plctwin/kernel';
import { withHeader } from '../ethernet';

/**
 * BUEP-E is BUEP19E carried over IP (COM-E manual, 7). Bosch publishes neither its port nor its layout, so both are
 * the twin's own, and real equipment does not understand them. Numbers go high byte first.
 *
 *   'B' 'E' kind sender sequence:4 password-check:4 body...
 *
 * The body of a request or a response is a BUEP19E message. That of a new password is its check.
 */

export const BUEP_E_PORT = 50_019;
/** The server's buffer (COM-E manual, 7.3.3). */
export const BUEP_E_MAX_BYTES = 0x200;

const MARK = 0x4245;
const HEADER_BYTES = 12;
const KINDS = ['request', 'response', 'new-password'] as const;
const SENDER = { controller: 0, pc: 1 } as const;

export interface BuepETelegram {
  readonly kind: (typeof KINDS)[number];
  /** The same in a request, its repeats and its response. */
  readonly sequence: number;
  /** Only a PC or a programming unit gives one. */
  readonly passwordCheck?: number;
  readonly body: readonly number[];
}

/** What travels in place of a password, so that none shows in a capture. It is no cryptographic protection. */
export function buepEPasswordCheck(password: string): number {
  return seedOf(password) >>> 0;
}

export function encodeBuepE({ kind, sequence, passwordCheck, body }: BuepETelegram): Buffer {
  const bytes = withHeader(HEADER_BYTES, body);
  bytes.writeUInt16BE(MARK);
  bytes[2] = KINDS.indexOf(kind);
  bytes[3] = passwordCheck === undefined ? SENDER.controller : SENDER.pc;
  bytes.writeUInt32BE(sequence, 4);
  bytes.writeUInt32BE(passwordCheck ?? 0, 8);
  return bytes;
}

export function decodeBuepE(bytes: Buffer): BuepETelegram | undefined {
  if (bytes.length < HEADER_BYTES || bytes.readUInt16BE() !== MARK || bytes[2] >= KINDS.length)
    return undefined;
  return {
    kind: KINDS[bytes[2]],
    sequence: bytes.readUInt32BE(4),
    passwordCheck: bytes[3] === SENDER.controller ? undefined : bytes.readUInt32BE(8),
    body: bodyOf(bytes),
  };
}

/** A plain loop, because `Array.from` takes several times as long over a full telegram. */
function bodyOf(telegram: Buffer): number[] {
  const body = new Array<number>(telegram.length - HEADER_BYTES);
  for (let at = 0; at < body.length; at++) body[at] = telegram[HEADER_BYTES + at];
  return body;
}
