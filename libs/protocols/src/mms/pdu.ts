import { toHex } from '@plctwin/device-kit';
import * as ber from '../iso/ber';
import { Element, INTEGER, ProtocolViolation, SEQUENCE } from '../iso/ber';
import { MMS_REJECT, type MmsProblem } from './codes';
import { NestingViolation } from './data';
import * as services from './services';

/** MMS PDUs, ISO 9506-2, to and from hex. */

const TAG = {
  request: 0,
  response: 1,
  error: 2,
  unconfirmed: 3,
  reject: 4,
  'cancel-request': 5,
  'cancel-response': 6,
  'cancel-error': 7,
  'initiate-request': 8,
  'initiate-response': 9,
  'initiate-error': 10,
  'conclude-request': 11,
  'conclude-response': 12,
  'conclude-error': 13,
} as const;
const KINDS = Object.keys(TAG) as (keyof typeof TAG)[];
const PARAMETER_BITS = 11;
const SERVICE_BITS = 85;

/** What a caller proposes and a responder grants. */
export interface MmsTerms {
  readonly pduBytes?: number;
  readonly outstandingCalling: number;
  readonly outstandingCalled: number;
  readonly nesting?: number;
  readonly version: number;
  /** The numbers of the bits that are set. */
  readonly parameters: readonly number[];
  readonly services: readonly number[];
}

export type MmsPdu =
  | { readonly kind: 'request'; readonly invokeId: number; readonly request: services.MmsRequest }
  | { readonly kind: 'response'; readonly invokeId: number; readonly response: services.MmsResponse }
  | { readonly kind: 'error' | 'cancel-error'; readonly invokeId: number; readonly error: MmsProblem }
  | { readonly kind: 'unconfirmed'; readonly report: services.MmsReport }
  | { readonly kind: 'reject'; readonly invokeId?: number; readonly reason: MmsProblem }
  | { readonly kind: 'cancel-request' | 'cancel-response'; readonly invokeId: number }
  | { readonly kind: 'initiate-request' | 'initiate-response'; readonly terms: MmsTerms }
  | { readonly kind: 'initiate-error' | 'conclude-error'; readonly error: MmsProblem }
  | { readonly kind: 'conclude-request' | 'conclude-response' };

/** Bytes that are no PDU that we can take, and the Reject that they deserve. */
export interface InvalidMmsPdu {
  readonly kind: 'invalid';
  /** What it set out to be. */
  readonly meant?: MmsPdu['kind'];
  readonly invokeId?: number;
  readonly reason: MmsProblem;
  readonly cause: string;
}

export function encodeMms(pdu: MmsPdu): string {
  return toHex(ber.encode(nodeOf(pdu)));
}

function nodeOf(pdu: MmsPdu): ber.Node {
  const tag = TAG[pdu.kind];
  switch (pdu.kind) {
    case 'request':
      return ber.constructed(tag, [ber.integer(INTEGER, pdu.invokeId), services.encodeRequest(pdu.request)]);
    case 'response':
      return ber.constructed(tag, [
        ber.integer(INTEGER, pdu.invokeId),
        services.encodeResponse(pdu.response),
      ]);
    case 'error':
      return ber.constructed(tag, [ber.integer(0, pdu.invokeId), encodeError(2, pdu.error)]);
    case 'cancel-error':
      return ber.constructed(tag, [ber.integer(0, pdu.invokeId), encodeError(1, pdu.error)]);
    case 'unconfirmed':
      return ber.constructed(tag, [services.encodeReport(pdu.report)]);
    case 'reject':
      return ber.constructed(tag, [
        pdu.invokeId !== undefined && ber.integer(0, pdu.invokeId),
        ber.integer(pdu.reason.class, pdu.reason.code),
      ]);
    case 'cancel-request':
    case 'cancel-response':
      return ber.integer(tag, pdu.invokeId);
    case 'initiate-request':
    case 'initiate-response':
      return encodeTerms(tag, pdu.terms);
    case 'initiate-error':
    case 'conclude-error':
      return encodeError(tag, pdu.error);
    default:
      return ber.primitive(tag);
  }
}

/** Never throws, whatever the bytes. */
export function decodeMms(hex: string, maxBytes = Infinity): MmsPdu | InvalidMmsPdu {
  let meant: MmsPdu['kind'] | undefined;
  let invokeId: number | undefined;
  try {
    const element = Element.decode(Buffer.from(hex, 'hex'));
    meant = KINDS.find((kind) => TAG[kind] === element.tag);
    if (!meant) return { kind: 'invalid', reason: MMS_REJECT.unknownPduType, cause: 'unknown type of PDU' };
    if (meant === 'request' || meant === 'response') invokeId = element.at(0).expect(INTEGER).unsigned32;
    if (meant === 'error') invokeId = element.get(0).unsigned32;
    if (hex.length / 2 > maxBytes) throw new TooLong(`${hex.length / 2} bytes where ${maxBytes} were agreed`);
    return decodeAs(meant, element, invokeId ?? 0);
  } catch (error) {
    if (!(error instanceof ProtocolViolation)) throw error;
    return {
      kind: 'invalid',
      meant,
      invokeId,
      reason: reasonFor(error, meant, invokeId),
      cause: error.message,
    };
  }
}

class TooLong extends ProtocolViolation {}
class Modified extends ProtocolViolation {}

/** The Reject for each kind of PDU that carries a service, by what is wrong with it. */
const REASONS = {
  request: {
    service: 'unrecognisedService',
    length: 'requestTooLong',
    nesting: 'requestNestedTooDeeply',
    other: 'invalidArgument',
  },
  response: {
    service: 'unrecognisedResponse',
    length: 'responseTooLong',
    nesting: 'responseNestedTooDeeply',
    other: 'invalidResult',
  },
  unconfirmed: {
    service: 'unrecognisedUnconfirmed',
    length: 'invalidUnconfirmed',
    nesting: 'unconfirmedNestedTooDeeply',
    other: 'invalidUnconfirmed',
  },
} as const;

function reasonFor(violation: ProtocolViolation, meant?: MmsPdu['kind'], invokeId?: number): MmsProblem {
  if (meant !== 'unconfirmed' && invokeId === undefined) return MMS_REJECT.invalidPdu;
  if (meant !== 'request' && meant !== 'response' && meant !== 'unconfirmed')
    return MMS_REJECT.invalidServiceError;
  if (violation instanceof Modified) return MMS_REJECT.unrecognisedModifier;
  const { service, length, nesting, other } = REASONS[meant];
  if (violation instanceof TooLong) return MMS_REJECT[length];
  if (violation instanceof NestingViolation) return MMS_REJECT[nesting];
  return MMS_REJECT[violation instanceof services.UnknownService ? service : other];
}

function decodeAs(kind: MmsPdu['kind'], element: Element, invokeId: number): MmsPdu {
  switch (kind) {
    case 'request':
      if (element.at(1).tag === SEQUENCE) throw new Modified('modifiers are not supported');
      return { kind, invokeId, request: services.decodeRequest(element.at(1)) };
    case 'response':
      return { kind, invokeId, response: services.decodeResponse(element.at(1)) };
    case 'error':
      return { kind, invokeId, error: decodeError(element.get(2)) };
    case 'cancel-error':
      return { kind, invokeId: element.get(0).unsigned32, error: decodeError(element.get(1)) };
    case 'unconfirmed':
      return { kind, report: services.decodeReport(element.at(0)) };
    case 'reject': {
      const original = element.find(0);
      return { kind, ...(original && { invokeId: original.unsigned32 }), reason: problemOf(element.at(-1)) };
    }
    case 'cancel-request':
    case 'cancel-response':
      return { kind, invokeId: element.unsigned32 };
    case 'initiate-request':
    case 'initiate-response':
      return { kind, terms: decodeTerms(element) };
    case 'initiate-error':
    case 'conclude-error':
      return { kind, error: decodeError(element) };
    default:
      return { kind };
  }
}

function encodeError(tag: number, error: MmsProblem): ber.Node {
  return ber.constructed(tag, [ber.constructed(0, [ber.integer(error.class, error.code)])]);
}

function decodeError(element: Element): MmsProblem {
  return problemOf(element.get(0).inner);
}

function problemOf(element: Element): MmsProblem {
  if (element.tag < 0 || element.tag > 0xff) throw element.violation('is no class of error');
  return { class: element.tag, code: element.integer };
}

function encodeTerms(tag: number, terms: MmsTerms): ber.Node {
  return ber.constructed(tag, [
    terms.pduBytes !== undefined && ber.integer(0, terms.pduBytes),
    ber.integer(1, terms.outstandingCalling),
    ber.integer(2, terms.outstandingCalled),
    terms.nesting !== undefined && ber.integer(3, terms.nesting),
    ber.constructed(4, [
      ber.integer(0, terms.version),
      encodeBits(1, PARAMETER_BITS, terms.parameters),
      encodeBits(2, SERVICE_BITS, terms.services),
    ]),
  ]);
}

function decodeTerms(element: Element): MmsTerms {
  const [pduBytes, nesting, detail] = [element.find(0), element.find(3), element.get(4)];
  return {
    ...(pduBytes && { pduBytes: pduBytes.unsigned32 }),
    outstandingCalling: element.get(1).unsigned32,
    outstandingCalled: element.get(2).unsigned32,
    ...(nesting && { nesting: nesting.unsigned32 }),
    version: detail.get(0).unsigned32,
    parameters: decodeBits(detail.get(1), PARAMETER_BITS),
    services: decodeBits(detail.get(2), SERVICE_BITS),
  };
}

function encodeBits(tag: number, count: number, set: readonly number[]): ber.Node {
  const bytes = new Uint8Array(Math.ceil(count / 8));
  for (const bit of set) bytes[bit >> 3] |= 0x80 >> (bit & 7);
  return ber.bitString(tag, count, bytes);
}

function decodeBits(element: Element, count: number): number[] {
  const { bits, bytes } = element.bitString;
  return [...Array(Math.min(bits, count)).keys()].filter((bit) => bytes[bit >> 3] & (0x80 >> (bit & 7)));
}
