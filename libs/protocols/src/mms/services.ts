import { toHex } from '@plctwin/device-kit';
import * as ber from '../iso/ber';
import { type Element, ProtocolViolation, SEQUENCE, VISIBLE_STRING } from '../iso/ber';
import { decodeData, decodeType, encodeData, encodeType, type MmsData, type MmsType } from './data';

/** The arguments and results of the MMS services that the R500MAP has, ISO 9506-2. */

const CONFIRMED = {
  status: 0,
  getNameList: 1,
  identify: 2,
  read: 4,
  write: 5,
  getVariableAccessAttributes: 6,
} as const;
const UNCONFIRMED = { informationReport: 0, unsolicitedStatus: 1 } as const;
const SCOPE = { vmd: 0, domain: 1, association: 2 } as const;

export type MmsScope =
  { readonly scope: 'vmd' | 'association' } | { readonly scope: 'domain'; readonly domain: string };
export type MmsName = MmsScope & { readonly name: string };
/** A variable by name, or the encoding of any other way to point at one: an address, a part, a description. */
export type MmsVariable = MmsName | { readonly unnamed: string };
export type MmsAccess = { readonly variables: readonly MmsVariable[] } | { readonly list: MmsName };
export interface MmsFailure {
  readonly failure: number;
}
export interface MmsStatus {
  readonly logical: number;
  readonly physical: number;
  /** Hex; up to 16 bytes. */
  readonly detail: string;
}

export type MmsRequest =
  | { readonly service: 'status' | 'identify' }
  | {
      readonly service: 'getNameList';
      readonly objectClass: number;
      readonly of: MmsScope;
      readonly after?: string;
    }
  | { readonly service: 'read'; readonly access: MmsAccess; readonly echo?: boolean }
  | { readonly service: 'write'; readonly access: MmsAccess; readonly data: readonly MmsData[] }
  | { readonly service: 'getVariableAccessAttributes'; readonly variable: MmsVariable };

export type MmsResponse =
  | ({ readonly service: 'status' } & MmsStatus)
  | { readonly service: 'getNameList'; readonly names: readonly string[]; readonly more: boolean }
  | {
      readonly service: 'identify';
      readonly vendor: string;
      readonly model: string;
      readonly revision: string;
    }
  | {
      readonly service: 'read';
      readonly access?: MmsAccess;
      readonly results: readonly (MmsData | MmsFailure)[];
    }
  | { readonly service: 'write'; readonly results: readonly ('written' | MmsFailure)[] }
  | { readonly service: 'getVariableAccessAttributes'; readonly type: MmsType };

export type MmsReport =
  | {
      readonly service: 'informationReport';
      readonly access: MmsAccess;
      readonly results: readonly (MmsData | MmsFailure)[];
    }
  | ({ readonly service: 'unsolicitedStatus' } & MmsStatus);

export class UnknownService extends ProtocolViolation {}

export function encodeRequest(request: MmsRequest): ber.Node {
  const tag = CONFIRMED[request.service];
  switch (request.service) {
    case 'status':
      return ber.boolean(tag, false);
    case 'identify':
      return ber.primitive(tag);
    case 'getNameList': {
      const { objectClass, of, after } = request;
      return ber.constructed(tag, [
        ber.constructed(0, [ber.integer(0, objectClass)]),
        ber.constructed(1, [ber.text(SCOPE[of.scope], of.scope === 'domain' ? of.domain : '')]),
        after !== undefined && ber.text(2, after),
      ]);
    }
    case 'read':
      return ber.constructed(tag, [
        request.echo && ber.boolean(0, true),
        ber.constructed(1, [encodeAccess(request.access)]),
      ]);
    case 'write':
      return ber.constructed(tag, [
        encodeAccess(request.access),
        ber.constructed(0, request.data.map(encodeData)),
      ]);
    case 'getVariableAccessAttributes':
      return 'unnamed' in request.variable
        ? ber.wrapped(tag, Buffer.from(request.variable.unnamed, 'hex'))
        : ber.constructed(tag, [ber.constructed(0, [encodeName(request.variable)])]);
  }
}

export function decodeRequest(element: Element): MmsRequest {
  switch (element.tag) {
    case CONFIRMED.status:
      return { service: 'status' };
    case CONFIRMED.identify:
      return { service: 'identify' };
    case CONFIRMED.getNameList: {
      const after = element.find(2)?.text;
      const objectClass = element.get(0).inner.expect(0).integer;
      const of = decodeScope(element.get(1).inner);
      return { service: 'getNameList', objectClass, of, ...(after !== undefined && { after }) };
    }
    case CONFIRMED.read:
      return {
        service: 'read',
        access: decodeAccess(element.get(1).inner),
        ...(element.find(0)?.boolean && { echo: true }),
      };
    case CONFIRMED.write: {
      const access = decodeAccess(element.at(0));
      const data = element.at(1).children.map((value) => decodeData(value));
      if ('variables' in access && access.variables.length !== data.length) {
        throw new ProtocolViolation('a Write has not as many values as variables');
      }
      return { service: 'write', access, data };
    }
    case CONFIRMED.getVariableAccessAttributes:
      return { service: 'getVariableAccessAttributes', variable: decodeVariable(element) };
    default:
      throw new UnknownService(`service ${element.tag} is not supported`);
  }
}

export function encodeResponse(response: MmsResponse): ber.Node {
  const result = (members: (ber.Node | undefined)[]): ber.Node =>
    ber.constructed(CONFIRMED[response.service], members);
  switch (response.service) {
    case 'status':
      return result(encodeStatus(response));
    case 'getNameList': {
      const names = response.names.map((name) => ber.text(VISIBLE_STRING, name));
      return result([ber.constructed(0, names), ber.boolean(1, response.more)]);
    }
    case 'identify':
      return result(
        [response.vendor, response.model, response.revision].map((text, tag) => ber.text(tag, text)),
      );
    case 'read':
      return result([
        response.access && ber.constructed(0, [encodeAccess(response.access)]),
        ber.constructed(1, response.results.map(encodeResult)),
      ]);
    case 'write':
      return result(
        response.results.map((one) => (one === 'written' ? ber.primitive(1) : encodeResult(one))),
      );
    case 'getVariableAccessAttributes':
      return result([ber.boolean(0, false), ber.constructed(2, [encodeType(response.type)])]);
  }
}

export function decodeResponse(element: Element): MmsResponse {
  switch (element.tag) {
    case CONFIRMED.status:
      return { service: 'status', ...decodeStatus(element) };
    case CONFIRMED.getNameList: {
      const names = element.get(0).children.map((name) => name.text);
      return { service: 'getNameList', names, more: element.find(1)?.boolean ?? true };
    }
    case CONFIRMED.identify: {
      const [vendor, model, revision] = [0, 1, 2].map((tag) => element.get(tag).text);
      return { service: 'identify', vendor, model, revision };
    }
    case CONFIRMED.read: {
      const echoed = element.find(0);
      const results = element.get(1).children.map(decodeResult);
      return { service: 'read', ...(echoed && { access: decodeAccess(echoed.inner) }), results };
    }
    case CONFIRMED.write:
      return {
        service: 'write',
        results: element.children.map((one) =>
          one.tag === 1 ? 'written' : { failure: one.expect(0).unsigned32 },
        ),
      };
    case CONFIRMED.getVariableAccessAttributes:
      return { service: 'getVariableAccessAttributes', type: decodeType(element.get(2).inner) };
    default:
      throw new UnknownService(`service ${element.tag} is not supported`);
  }
}

export function encodeReport(report: MmsReport): ber.Node {
  return ber.constructed(
    UNCONFIRMED[report.service],
    report.service === 'unsolicitedStatus'
      ? encodeStatus(report)
      : [encodeAccess(report.access), ber.constructed(0, report.results.map(encodeResult))],
  );
}

export function decodeReport(element: Element): MmsReport {
  if (element.tag === UNCONFIRMED.unsolicitedStatus)
    return { service: 'unsolicitedStatus', ...decodeStatus(element) };
  if (element.tag !== UNCONFIRMED.informationReport)
    throw new UnknownService(`service ${element.tag} is not supported`);
  const results = element.at(1).children.map(decodeResult);
  return { service: 'informationReport', access: decodeAccess(element.at(0)), results };
}

function encodeStatus({ logical, physical, detail }: MmsStatus): (ber.Node | undefined)[] {
  const bytes = Buffer.from(detail, 'hex');
  return [
    ber.integer(0, logical),
    ber.integer(1, physical),
    bytes.length > 0 ? ber.bitString(2, 8 * bytes.length, bytes) : undefined,
  ];
}

function decodeStatus(element: Element): MmsStatus {
  const detail = toHex(element.find(2)?.bitString.bytes.subarray(0, 16) ?? []);
  return { logical: element.get(0).unsigned32, physical: element.get(1).unsigned32, detail };
}

function encodeResult(result: MmsData | MmsFailure): ber.Node {
  return 'failure' in result ? ber.integer(0, result.failure) : encodeData(result);
}

function decodeResult(element: Element): MmsData | MmsFailure {
  return element.tag === 0 ? { failure: element.unsigned32 } : decodeData(element);
}

function encodeAccess(access: MmsAccess): ber.Node {
  if ('list' in access) return ber.constructed(1, [encodeName(access.list)]);
  const variables = access.variables.map((variable) =>
    'unnamed' in variable
      ? ber.wrapped(SEQUENCE, Buffer.from(variable.unnamed, 'hex'))
      : ber.constructed(SEQUENCE, [ber.constructed(0, [encodeName(variable)])]),
  );
  return ber.constructed(0, variables);
}

function decodeAccess(element: Element): MmsAccess {
  if (element.tag === 1) return { list: decodeName(element.inner) };
  return {
    variables: element.expect(0).children.map((variable) => decodeVariable(variable.expect(SEQUENCE))),
  };
}

function decodeVariable(element: Element): MmsVariable {
  const parts = element.children;
  if (parts.length === 0) throw element.violation('names no variable');
  if (parts.length === 1 && parts[0].tag === 0) return decodeName(parts[0].inner);
  return { unnamed: parts.map((part) => toHex(part.encoding)).join('') };
}

function encodeName(name: MmsName): ber.Node {
  if (name.scope !== 'domain') return ber.text(SCOPE[name.scope], name.name);
  return ber.constructed(SCOPE.domain, [
    ber.text(VISIBLE_STRING, name.domain),
    ber.text(VISIBLE_STRING, name.name),
  ]);
}

function decodeName(element: Element): MmsName {
  if (element.tag !== SCOPE.domain) return { ...decodeScope(element), name: element.text };
  return { scope: 'domain', domain: element.at(0).text, name: element.at(1).text };
}

function decodeScope(element: Element): MmsScope {
  if (element.tag === SCOPE.domain) return { scope: 'domain', domain: element.text };
  if (element.tag === SCOPE.association) return { scope: 'association' };
  element.expect(SCOPE.vmd);
  return { scope: 'vmd' };
}
