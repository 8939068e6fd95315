import type { TransferResult } from '@plctwin/bosch-cl';
import type { Context } from '@plctwin/kernel';
import {
  BUEP19E_IDENTIFY,
  BUEP19E_OUTPUT,
  BUEP19E_REFUSALS,
  buep19eDataBytes,
  type Buep19eMalformed,
  type Buep19eRefusalName,
  type Buep19eRequest,
  type Buep19eResponse,
  identifyBuep19e,
} from '@plctwin/protocols';
import type { ProtocolHost } from '../channel/protocol';
import { BUEP19E_REFUSAL_OF_FAULT, buep19eAccess, locateBuep19eCommand } from './access';
import type { Buep19eDialect } from './dialect';

export interface Buep19ePartnerState {
  /** How many requests have come. A new one supersedes the last, whose requester must have given up. */
  requests: number;
  /** The number of the request that the PLC is carrying out. */
  serving: number | null;
  response: Buep19eResponse | null;
}

/** The PST: serves the other station's requests. */
export class Buep19ePartner {
  constructor(
    private readonly state: Buep19ePartnerState,
    private readonly host: ProtocolHost,
    private readonly dialect: Buep19eDialect,
  ) {}

  get isBusy(): boolean {
    return this.state.serving !== null || this.state.response !== null;
  }

  serve(request: Buep19eRequest | Buep19eMalformed, context: Context): void {
    const { dialect, host, state } = this;
    state.requests++;
    state.serving = request.number;
    state.response = null;
    if (request.kind === 'malformed') return this.respond(request.fault);
    const { command, data } = request;
    if (command.code === BUEP19E_IDENTIFY) return this.respond(identifyBuep19e(command, host.identity));
    const special = dialect.special?.(command);
    if (special) return this.respond(special);
    const target = locateBuep19eCommand(command, host.rack, dialect);
    if (typeof target === 'string') return this.respond(target);
    const announced = command.direction === BUEP19E_OUTPUT ? buep19eDataBytes(command) : 0;
    if (data.length !== announced) return this.respond('block-length');
    host.access(buep19eAccess(target, command, data), { role: 'partner', id: state.requests }, context);
  }

  accessed(request: number, { data, fault }: TransferResult): void {
    if (request === this.state.requests) this.respond(fault ? BUEP19E_REFUSAL_OF_FAULT[fault] : data);
  }

  takeResponse(): Buep19eResponse | undefined {
    const { response } = this.state;
    this.state.response = null;
    return response ?? undefined;
  }

  private respond(outcome: readonly number[] | Buep19eRefusalName): void {
    const { state } = this;
    const head = { kind: 'response', number: state.serving ?? 0 } as const;
    state.serving = null;
    state.response =
      typeof outcome === 'string'
        ? { ...head, refusal: { ...BUEP19E_REFUSALS[outcome] }, data: [] }
        : { ...head, refusal: null, data: [...outcome] };
  }
}
