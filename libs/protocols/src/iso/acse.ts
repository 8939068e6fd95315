import * as ber from './ber';
import { APPLICATION, Element, EXTERNAL, INTEGER, OBJECT_IDENTIFIER } from './ber';
import { carriedValue } from './presentation';

/** Association control, ISO 8650. */

const APDU = {
  request: APPLICATION + 0,
  response: APPLICATION + 1,
  release: APPLICATION + 2,
  released: APPLICATION + 3,
  abort: APPLICATION + 4,
} as const;
const FIELD = { context: 1, calledTitle: 2, calledQualifier: 3, result: 2, diagnostic: 3, user: 30 } as const;
const MMS_CONTEXT = '1.0.9506.2.3';
const RESULT = { accepted: 0, rejected: 1 } as const;
const BY_SERVICE_USER = 1;
const DIAGNOSTIC = { none: 0, noReasonGiven: 1 } as const;

export interface ApplicationTitle {
  readonly apTitle: string;
  readonly aeQualifier: number;
}

export function associateRequest(called: ApplicationTitle, context: number, pdu: Uint8Array): Buffer {
  return ber.encode(
    ber.constructed(APDU.request, [
      applicationContext(),
      ber.constructed(FIELD.calledTitle, [ber.objectIdentifier(OBJECT_IDENTIFIER, called.apTitle)]),
      ber.constructed(FIELD.calledQualifier, [ber.integer(INTEGER, called.aeQualifier)]),
      userInformation(context, pdu),
    ]),
  );
}

export function associateResponse(accepted: boolean, context: number, pdu: Uint8Array): Buffer {
  const diagnostic = ber.integer(INTEGER, accepted ? DIAGNOSTIC.none : DIAGNOSTIC.noReasonGiven);
  return ber.encode(
    ber.constructed(APDU.response, [
      applicationContext(),
      ber.constructed(FIELD.result, [ber.integer(INTEGER, accepted ? RESULT.accepted : RESULT.rejected)]),
      ber.constructed(FIELD.diagnostic, [ber.constructed(BY_SERVICE_USER, [diagnostic])]),
      pdu.length > 0 && userInformation(context, pdu),
    ]),
  );
}

/** A normal release, its answer, or an abort by the service user: each has the one field, and 0 in it. */
export function closingApdu(kind: 'release' | 'released' | 'abort'): Buffer {
  return ber.encode(ber.constructed(APDU[kind], [ber.integer(0, 0)]));
}

export function decodeAssociateRequest(bytes: Uint8Array): Uint8Array {
  return carriedValue(Element.decode(bytes).expect(APDU.request).get(FIELD.user).get(EXTERNAL));
}

export function decodeAssociateResponse(bytes: Uint8Array): { accepted: boolean; pdu: Uint8Array } {
  const apdu = Element.decode(bytes).expect(APDU.response);
  const external = apdu.find(FIELD.user)?.find(EXTERNAL);
  return {
    accepted: apdu.get(FIELD.result).inner.integer === RESULT.accepted,
    pdu: external ? carriedValue(external) : new Uint8Array(),
  };
}

function applicationContext(): ber.Node {
  return ber.constructed(FIELD.context, [ber.objectIdentifier(OBJECT_IDENTIFIER, MMS_CONTEXT)]);
}

function userInformation(context: number, pdu: Uint8Array): ber.Node {
  const external = ber.constructed(EXTERNAL, [ber.integer(INTEGER, context), ber.wrapped(0, pdu)]);
  return ber.constructed(FIELD.user, [external]);
}
