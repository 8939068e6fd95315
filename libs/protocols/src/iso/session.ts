import { ProtocolViolation } from './ber';

/** The kernel and duplex units of the session protocol, ISO 8327. Each SPDU carries one ACSE service. */

const SPDU = { data: 1, release: 9, released: 10, refuse: 12, associate: 13, accept: 14, abort: 25 } as const;
export type AcseService = keyof typeof SPDU;
export const ACSE_SERVICES = Object.keys(SPDU) as AcseService[];

const PARAMETER = {
  connectItem: 5,
  transportDisconnect: 17,
  options: 19,
  requirements: 20,
  version: 22,
  reason: 50,
  callingSelector: 51,
  calledSelector: 52,
  userData: 193,
  extendedUserData: 194,
} as const;
const VERSION_2 = 2;
const DUPLEX = [0, 2];
const RELEASE_TRANSPORT = 1;
const USER_ABORT = 2;
const REFUSED_BY_USER = 2;
const LONG_LENGTH = 0xff;
/** Data goes behind an empty "give tokens", which has the same code. */
const DATA_HEADER = Uint8Array.of(SPDU.data, 0, SPDU.data, 0);

export interface Spdu {
  readonly service: AcseService;
  readonly userData: Uint8Array;
  readonly calledSelector?: Uint8Array;
}

export function decodeSpdu(bytes: Uint8Array): Spdu {
  const { code, value, rest } = takeUnit(bytes);
  const service = ACSE_SERVICES.find((name) => SPDU[name] === code);
  if (!service) throw new ProtocolViolation(`SPDU ${code} is not supported`);
  if (service === 'data') {
    const transfer = takeUnit(rest);
    if (transfer.code !== SPDU.data) throw new ProtocolViolation(`SPDU ${transfer.code} is not supported`);
    return { service, userData: transfer.rest };
  }
  const parameters = new Map<number, Uint8Array>();
  for (let remaining = value; remaining.length > 0;) {
    const parameter = takeUnit(remaining);
    parameters.set(parameter.code, parameter.value);
    remaining = parameter.rest;
  }
  const userData =
    parameters.get(PARAMETER.userData) ??
    parameters.get(PARAMETER.extendedUserData) ??
    parameters.get(PARAMETER.reason)?.subarray(1);
  const calledSelector = parameters.get(PARAMETER.calledSelector)?.subarray(0, 16);
  return { service, userData: userData ?? new Uint8Array(), calledSelector };
}

function takeUnit(bytes: Uint8Array): { code: number; value: Uint8Array; rest: Uint8Array } {
  const start = bytes[1] === LONG_LENGTH ? 4 : 2;
  const end = start + (start === 4 ? bytes[2] * 256 + bytes[3] : bytes[1]);
  if (!(end <= bytes.length)) throw new ProtocolViolation('an SPDU is cut short');
  return { code: bytes[0], value: bytes.subarray(start, end), rest: bytes.subarray(end) };
}

export function encodeSpdu({ service, userData, calledSelector }: Spdu): Buffer {
  const data = (): number[] => unit(PARAMETER.userData, [...userData]);
  const spdu = (...parameters: number[][]): Buffer => Buffer.from(unit(SPDU[service], parameters.flat()));
  switch (service) {
    case 'data':
      return Buffer.concat([DATA_HEADER, userData]);
    case 'associate':
    case 'accept':
      return spdu(
        unit(PARAMETER.connectItem, [
          ...unit(PARAMETER.options, [0]),
          ...unit(PARAMETER.version, [VERSION_2]),
        ]),
        unit(PARAMETER.requirements, DUPLEX),
        calledSelector && service === 'associate' ? unit(PARAMETER.callingSelector, [0, 1]) : [],
        calledSelector ? unit(PARAMETER.calledSelector, [...calledSelector]) : [],
        data(),
      );
    case 'refuse':
      return spdu(
        unit(PARAMETER.transportDisconnect, [RELEASE_TRANSPORT]),
        unit(PARAMETER.reason, [REFUSED_BY_USER, ...userData]),
      );
    case 'abort':
      return spdu(unit(PARAMETER.transportDisconnect, [RELEASE_TRANSPORT | USER_ABORT]), data());
    default:
      return spdu(data());
  }
}

function unit(code: number, value: readonly number[]): number[] {
  const { length } = value;
  return [code, ...(length < LONG_LENGTH ? [length] : [LONG_LENGTH, length >> 8, length & 0xff]), ...value];
}
