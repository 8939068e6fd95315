import { MMS_ACCESS_ERRORS, MMS_ERROR_CLASSES, MMS_REJECT, type MmsProblem } from './codes';
import { type MmsData, mmsFloatValue, type MmsType } from './data';
import type { InvalidMmsPdu, MmsPdu } from './pdu';
import type { MmsAccess, MmsFailure, MmsReport, MmsRequest, MmsResponse, MmsVariable } from './services';

const MAX_LISTED = 8;
const MAX_TEXT = 48;

/** How much a description says: the service alone, its objects too, or their values as well. */
export type MmsDetail = 'service' | 'objects' | 'data';

/** A PDU in one line: `Read request 7: Cases`. */
export function describeMms(pdu: MmsPdu | InvalidMmsPdu, detail: MmsDetail = 'data'): string {
  const line = (head: string, more: string): string =>
    more && detail !== 'service' ? `${head}: ${more}` : head;
  const withData = detail === 'data';
  switch (pdu.kind) {
    case 'request':
      return line(`${title(pdu.request.service)} request ${pdu.invokeId}`, ofRequest(pdu.request, withData));
    case 'response':
      return line(
        `${title(pdu.response.service)} response ${pdu.invokeId}`,
        ofResult(pdu.response, withData),
      );
    case 'unconfirmed':
      return line(title(pdu.report.service), ofResult(pdu.report, withData));
    case 'error':
    case 'cancel-error':
      return `${title(pdu.kind)} ${pdu.invokeId}: ${ofError(pdu.error)}`;
    case 'initiate-error':
    case 'conclude-error':
      return `${title(pdu.kind)}: ${ofError(pdu.error)}`;
    case 'reject':
      return `Reject${pdu.invokeId === undefined ? '' : ` ${pdu.invokeId}`}: ${ofReject(pdu.reason)}`;
    case 'cancel-request':
    case 'cancel-response':
      return `${title(pdu.kind)} ${pdu.invokeId}`;
    case 'initiate-request':
    case 'initiate-response': {
      const { pduBytes = 'any', outstandingCalling, outstandingCalled } = pdu.terms;
      return line(
        title(pdu.kind),
        `PDU size ${pduBytes}, ${outstandingCalling}/${outstandingCalled} outstanding`,
      );
    }
    case 'invalid':
      return `invalid PDU: ${pdu.cause}`;
    default:
      return title(pdu.kind);
  }
}

/** Whether the PDU says that something went wrong. */
export function isNegativeMms(pdu: MmsPdu | InvalidMmsPdu): boolean {
  if (pdu.kind !== 'response') return 'error' in pdu || 'reason' in pdu;
  const { response } = pdu;
  return (
    'results' in response && response.results.some((result) => result !== 'written' && 'failure' in result)
  );
}

/** A type as the plant file spells it, with a structure's members in braces. */
export function describeMmsType(type: MmsType): string {
  if (type.kind === 'array') return `${describeMmsType(type.element)}[${type.count}]`;
  if (type.kind === 'structure') return `{${listed(type.members, (member) => describeMmsType(member.type))}}`;
  if (type.kind === 'floating-point') return type.bits === 32 ? 'float' : 'double';
  if (type.kind === 'bit-string') return `${type.kind} ${type.bits}`;
  return 'length' in type ? `${type.kind} ${type.length}` : `${type.kind}${'bits' in type ? type.bits : ''}`;
}

function ofRequest(request: MmsRequest, withData: boolean): string {
  switch (request.service) {
    case 'read':
      return ofAccess(request.access);
    case 'write':
      return ofAccess(request.access) + (withData ? ` = ${listed(request.data, ofValue)}` : '');
    case 'getVariableAccessAttributes':
      return ofVariable(request.variable);
    case 'getNameList':
      return `class ${request.objectClass} in ${request.of.scope} scope`;
    default:
      return '';
  }
}

function ofResult(result: MmsResponse | MmsReport, withData: boolean): string {
  const ofOne = (one: MmsData | MmsFailure | 'written'): string => {
    if (one === 'written') return one;
    if ('failure' in one) return MMS_ACCESS_ERRORS[one.failure] ?? `failure ${one.failure}`;
    return withData ? ofValue(one) : one.kind;
  };
  switch (result.service) {
    case 'status':
    case 'unsolicitedStatus':
      return `logical ${result.logical}, physical ${result.physical}`;
    case 'identify':
      return listed([result.vendor, result.model, result.revision], printable);
    case 'getNameList':
      return listed(result.names, printable);
    case 'getVariableAccessAttributes':
      return describeMmsType(result.type);
    case 'informationReport':
      return `${ofAccess(result.access)} = ${listed(result.results, ofOne)}`;
    default:
      return listed(result.results, ofOne);
  }
}

function ofValue(data: MmsData): string {
  switch (data.kind) {
    case 'array':
      return `[${listed(data.members, ofValue)}]`;
    case 'structure':
      return `{${listed(data.members, ofValue)}}`;
    case 'floating-point':
      return String(mmsFloatValue(data) ?? `${printable(data.hex)}H`);
    case 'visible-string':
      return `"${printable(data.text)}"`;
    case 'other':
      return `data of kind ${data.tag}`;
    default:
      return 'hex' in data ? `${printable(data.hex)}H` : String(data.value);
  }
}

function ofAccess(access: MmsAccess): string {
  return 'list' in access ? `list ${ofVariable(access.list)}` : listed(access.variables, ofVariable);
}

function ofVariable(variable: MmsVariable): string {
  if ('unnamed' in variable) return 'an unnamed variable';
  const prefix =
    variable.scope === 'domain' ? `${variable.domain}/` : variable.scope === 'association' ? '@' : '';
  return printable(prefix + variable.name);
}

function ofError(error: MmsProblem): string {
  return `${MMS_ERROR_CLASSES[error.class] ?? `class ${error.class}`} problem ${error.code}`;
}

function ofReject(reason: MmsProblem): string {
  const known = Object.entries(MMS_REJECT).find(
    ([, one]) => one.class === reason.class && one.code === reason.code,
  );
  const words = known?.[0].replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);
  return `class ${reason.class}, code ${reason.code}${words ? ` (${words})` : ''}`;
}

function title(name: string): string {
  return name[0].toUpperCase() + name.slice(1).replace('-', ' ');
}

function listed<T>(items: readonly T[], describe: (item: T) => string): string {
  const more = items.length > MAX_LISTED ? `, and ${items.length - MAX_LISTED} more` : '';
  return items.slice(0, MAX_LISTED).map(describe).join(', ') + more;
}

/** A peer's text must not steer the terminal on which it is shown. */
function printable(text: string): string {
  return text.slice(0, MAX_TEXT).replace(/[^ -~]/g, '?') + (text.length > MAX_TEXT ? '...' : '');
}
