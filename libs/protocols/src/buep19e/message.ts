import type { Buep19eCommand } from './command';
import type { Buep19eRefusal } from './refusals';

/**
 * Requests and responses as bytes. Bosch does not publish the layout, so this one is the twin's own and real
 * equipment does not understand it. Words go low byte first.
 *
 *   request   19H 'Q' number direction operand code attribute:2 block:2 offset:2 count:2 process field data...
 *   response  19H 'R' number command-fault module-fault data...
 */

const PROTOCOL_IDENTIFIER = 0x19;
const REQUEST = 0x51;
const RESPONSE = 0x52;
export const BUEP19E_REQUEST_HEADER_BYTES = 16;
const RESPONSE_HEADER_BYTES = 5;

interface Envelope {
  /** 0 to 255. A response repeats the number of its request, so that a late one is not taken for the next. */
  readonly number: number;
  readonly data: readonly number[];
}

export interface Buep19eRequest extends Envelope {
  readonly kind: 'request';
  readonly command: Buep19eCommand;
}

export interface Buep19eResponse extends Envelope {
  readonly kind: 'response';
  readonly refusal: Buep19eRefusal | null;
}

export interface Buep19eMalformed {
  readonly kind: 'malformed';
  readonly number: number;
  readonly fault: 'protocol-identifier' | 'message-type' | 'block-length';
  /** Such a message must get no answer, or two stations would never stop. */
  readonly isResponse: boolean;
}

export function encodeBuep19eMessage(message: Buep19eRequest | Buep19eResponse): number[] {
  const { number, data } = message;
  if (message.kind === 'response') {
    const { level, code = 0 } = message.refusal ?? {};
    const [commandFault, moduleFault] = level === 'command' ? [code, 0] : [0, code];
    return [PROTOCOL_IDENTIFIER, RESPONSE, number, commandFault, moduleFault].concat(data);
  }
  const { direction, operand, code, attribute, blockAddress, offset, count } = message.command;
  const header = [PROTOCOL_IDENTIFIER, REQUEST, number, direction, operand, code];
  for (const word of [attribute, blockAddress, offset, count]) header.push(word & 0xff, word >> 8);
  header.push(message.command.processMarker, message.command.fieldMarker);
  return header.concat(data);
}

export function decodeBuep19eMessage(
  bytes: readonly number[],
): Buep19eRequest | Buep19eResponse | Buep19eMalformed {
  const [protocol, type, number = 0] = bytes;
  const isResponse = type === RESPONSE;
  const malformed = { kind: 'malformed', number, isResponse } as const;
  if (protocol !== PROTOCOL_IDENTIFIER) return { ...malformed, fault: 'protocol-identifier' };
  if (type !== REQUEST && !isResponse) return { ...malformed, fault: 'message-type' };
  const headerBytes = isResponse ? RESPONSE_HEADER_BYTES : BUEP19E_REQUEST_HEADER_BYTES;
  if (bytes.length < headerBytes) return { ...malformed, fault: 'block-length' };
  const data = bytes.slice(headerBytes);
  if (isResponse) return { kind: 'response', number, data, refusal: refusalOf(bytes[3], bytes[4]) };
  const word = (at: number): number => bytes[at] | (bytes[at + 1] << 8);
  const command = {
    direction: bytes[3],
    operand: bytes[4],
    code: bytes[5],
    attribute: word(6),
    blockAddress: word(8),
    offset: word(10),
    count: word(12),
    processMarker: bytes[14],
    fieldMarker: bytes[15],
  };
  return { kind: 'request', number, data, command };
}

function refusalOf(commandFault: number, moduleFault: number): Buep19eRefusal | null {
  if (commandFault !== 0) return { level: 'command', code: commandFault };
  return moduleFault === 0 ? null : { level: 'module', code: moduleFault };
}
