import * as ber from './ber';
import {
  APPLICATION,
  type Element,
  INTEGER,
  OBJECT_IDENTIFIER,
  ProtocolViolation,
  SEQUENCE,
  SET,
} from './ber';

/** The kernel of the presentation protocol, ISO 8823, in normal mode, with one context for ACSE and one for MMS. */

const SYNTAX = { acse: '2.2.1.0.1', mms: '1.0.9506.2.1', ber: '2.1.1' } as const;
const FIELD = {
  mode: 0,
  normalMode: 2,
  callingSelector: 1,
  calledSelector: 2,
  respondingSelector: 3,
  definitions: 4,
  results: 5,
  userData: APPLICATION + 1,
} as const;
const VALUE = { singleType: 0, octetAligned: 1 } as const;
const RESULT = { accepted: 0, rejectedByProvider: 2 } as const;
const NORMAL_MODE = 1;
const SYNTAX_NOT_SUPPORTED = 1;
const MAX_CONTEXTS = 16;

export interface Contexts {
  readonly acse: number;
  readonly mms: number;
  /** Every identifier that the caller proposed, in its order, since the answer goes by place. */
  readonly proposed: readonly number[];
}

export function ownContexts(): Contexts {
  return { acse: 1, mms: 3, proposed: [1, 3] };
}

export function userData(context: number, value: Uint8Array): ber.Node {
  const list = ber.constructed(SEQUENCE, [
    ber.integer(INTEGER, context),
    ber.wrapped(VALUE.singleType, value),
  ]);
  return ber.constructed(FIELD.userData, [list]);
}

/** The encodings that some user data carries. All must be of that context. */
export function valuesOf(data: Element, context: number): Uint8Array[] {
  return data.expect(FIELD.userData).children.map((list) => {
    if (list.get(INTEGER).integer !== context) throw new ProtocolViolation('wrong presentation context');
    return carriedValue(list);
  });
}

/** The value of a PDV list or an EXTERNAL, which end alike. */
export function carriedValue(carrier: Element): Uint8Array {
  return carrier.find(VALUE.octetAligned)?.bytes ?? carrier.get(VALUE.singleType).inner.encoding;
}

export function connectPpdu(calledSelector: Uint8Array, apdu: Uint8Array): ber.Node {
  const definition = (id: number, syntax: string): ber.Node =>
    ber.constructed(SEQUENCE, [
      ber.integer(INTEGER, id),
      ber.objectIdentifier(OBJECT_IDENTIFIER, syntax),
      ber.constructed(SEQUENCE, [ber.objectIdentifier(OBJECT_IDENTIFIER, SYNTAX.ber)]),
    ]);
  const { acse, mms } = ownContexts();
  return inNormalMode([
    ber.primitive(FIELD.callingSelector, Uint8Array.of(0, 0, 0, 1)),
    ber.primitive(FIELD.calledSelector, calledSelector),
    ber.constructed(FIELD.definitions, [definition(acse, SYNTAX.acse), definition(mms, SYNTAX.mms)]),
    userData(acse, apdu),
  ]);
}

export function decodeConnectPpdu(ppdu: Element): {
  contexts: Contexts;
  selector: Uint8Array;
  data: Element;
} {
  const parameters = ppdu.expect(SET).get(FIELD.normalMode);
  const definitions = parameters.get(FIELD.definitions).children;
  if (definitions.length > MAX_CONTEXTS) throw new ProtocolViolation('too many presentation contexts');
  const idOf = (syntax: string): number => {
    const definition = definitions.find((one) => one.get(OBJECT_IDENTIFIER).objectIdentifier === syntax);
    if (!definition) throw new ProtocolViolation(`no presentation context for ${syntax}`);
    return definition.get(INTEGER).unsigned32;
  };
  const proposed = definitions.map((definition) => definition.get(INTEGER).unsigned32);
  return {
    contexts: { acse: idOf(SYNTAX.acse), mms: idOf(SYNTAX.mms), proposed },
    selector: parameters.find(FIELD.calledSelector)?.bytes.subarray(0, 16) ?? new Uint8Array(),
    data: parameters.get(FIELD.userData),
  };
}

export function answerPpdu(
  accepted: boolean,
  contexts: Contexts,
  selector: Uint8Array,
  apdu: Uint8Array,
): ber.Node {
  const results = contexts.proposed.map((id) =>
    ber.constructed(
      SEQUENCE,
      id === contexts.acse || id === contexts.mms
        ? [ber.integer(0, RESULT.accepted), ber.objectIdentifier(1, SYNTAX.ber)]
        : [ber.integer(0, RESULT.rejectedByProvider), ber.integer(2, SYNTAX_NOT_SUPPORTED)],
    ),
  );
  const parameters = [
    selector.length > 0 && ber.primitive(FIELD.respondingSelector, selector),
    ber.constructed(FIELD.results, results),
    userData(contexts.acse, apdu),
  ];
  return accepted ? inNormalMode(parameters) : ber.constructed(SEQUENCE, parameters);
}

/** The user data of an accept or a refusal; a refusal by the provider has none. */
export function answerData(ppdu: Element): Element | undefined {
  return (ppdu.tag === SET ? ppdu.get(FIELD.normalMode) : ppdu).find(FIELD.userData);
}

export function abortPpdu({ acse }: Contexts, apdu: Uint8Array): ber.Node {
  return ber.constructed(0, [userData(acse, apdu)]);
}

function inNormalMode(parameters: readonly (ber.Node | false)[]): ber.Node {
  return ber.constructed(SET, [
    ber.constructed(FIELD.mode, [ber.integer(0, NORMAL_MODE)]),
    ber.constructed(FIELD.normalMode, parameters),
  ]);
}
