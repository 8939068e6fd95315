import type { TransferResult } from '@plctwin/bosch-cl';
import { FrameEvent, toHex } from '@plctwin/device-kit';
import type { Context } from '@plctwin/kernel';
import {
  BUEP19E_IDENTIFY,
  BUEP19E_OUTPUT,
  BUEP19E_REFUSALS,
  buep19eDataBytes,
  type Buep19eRefusalName,
  type Buep19eRequest,
  type BuepECall,
  BuepEResponder,
  type BuepEResponderState,
  type BuepETelegram,
  decodeBuep19eMessage,
  encodeBuep19eMessage,
  formatIp,
  identifyBuep19e,
} from '@plctwin/protocols';
import { BUEP19E_REFUSAL_OF_FAULT, buep19eAccess, locateBuep19eCommand } from '@plctwin/r500';
import { describeError, errorOfRefusal, LIMITS } from '../catalogue';
import type { EthernetTag, Firmware } from '../firmware';
import { COM_E_IDENTITY } from '../identity';
import { commandLine, digits, refusalPair } from '../listing/messages';
import { ETHERNET_PORT } from '../station';
import { describeCommand, READ_MODE, readMode } from './mode-command';

const PASSWORD_CHECK_BYTES = 4;
const MAX_ATTACHED = 64;

type Serving = Extract<EthernetTag, { for: 'partner' }>;
/** The data to answer with, or why not. */
type Outcome = readonly number[] | Buep19eRefusalName;

/** The PST: serves the requests of other stations. It needs no program in the PLC. */
export class Server {
  private readonly responder: BuepEResponder;

  constructor(
    private readonly firmware: Firmware,
    state: BuepEResponderState,
  ) {
    this.responder = new BuepEResponder(state);
  }

  /** Whether the ZS has carried out a request that was open is not known, so its repeat is refused. */
  restart(): void {
    for (const call of this.responder.open) this.responder.keep(call, ...responseOf('internal-fault'));
  }

  receive(call: BuepECall, telegram: BuepETelegram, context: Context): void {
    const { station } = this.firmware;
    const isNew = this.responder.admit(call, station.host, context);
    station.state.counts[isNew ? 'requests' : 'requestRepeats']++;
    if (!isNew) return;
    const mayWrite = this.logIn(call.ip, telegram);
    if (telegram.kind === 'new-password') {
      const outcome = mayWrite
        ? this.changePassword(Buffer.from(telegram.body), context)
        : 'access-prohibited';
      return this.respond({ for: 'partner', call, what: 'change the password' }, outcome, context);
    }
    const request = decodeBuep19eMessage(telegram.body);
    if (request.kind === 'request') return this.serve(call, request, mayWrite, context);
    const fault = request.kind === 'malformed' ? request.fault : 'message-type';
    this.respond({ for: 'partner', call, what: 'a malformed request' }, fault, context);
  }

  accessed(serving: Serving, { data, fault }: TransferResult, context: Context): void {
    this.respond(serving, fault ? BUEP19E_REFUSAL_OF_FAULT[fault] : data, context);
  }

  /** Only a PC or a programming unit needs the password, and only to write (2.6.1 and 7.4). */
  private logIn(ip: number, { passwordCheck }: BuepETelegram): boolean {
    if (passwordCheck === undefined) return true;
    const { state, passwordCheck: wanted } = this.firmware.station;
    const others = state.attached.filter((other) => other !== ip);
    state.attached = passwordCheck === wanted ? [...others, ip].slice(-MAX_ATTACHED) : others;
    return passwordCheck === wanted;
  }

  private changePassword(body: Buffer, context: Context): Outcome {
    if (body.length !== PASSWORD_CHECK_BYTES) return 'block-length';
    this.firmware.station.change({ passwordCheck: body.readUInt32BE() }, context);
    return [];
  }

  private serve(
    call: BuepECall,
    { command, data }: Buep19eRequest,
    mayWrite: boolean,
    context: Context,
  ): void {
    const { bus, monitor } = this.firmware;
    const isWrite = command.direction === BUEP19E_OUTPUT;
    const serving = {
      for: 'partner',
      call,
      what: describeCommand(command),
      ...(isWrite && { written: toHex(data) }),
    } as const;
    const respond = (outcome: Outcome): void => this.respond(serving, outcome, context);
    monitor?.jobs?.message(`Rx-${commandLine(command)}`, context);
    monitor?.jobs?.data('Receive-Data:', data, context);

    if (command.code === BUEP19E_IDENTIFY)
      return respond(identifyBuep19e(command, { ...COM_E_IDENTITY, blockAddress: bus.config.block }));
    if (command.code === READ_MODE) return respond(readMode(command, bus));
    if (isWrite && !mayWrite) return respond('access-prohibited');
    const target = locateBuep19eCommand(command, bus, LIMITS);
    if (typeof target === 'string') return respond(target);
    if (data.length !== (isWrite ? buep19eDataBytes(command) : 0)) return respond('block-length');
    bus.access(buep19eAccess(target, command, data), serving, context);
  }

  private respond({ call, what, written }: Serving, outcome: Outcome, context: Context): void {
    const { station, monitor } = this.firmware;
    const isRefused = typeof outcome === 'string';
    const code = isRefused ? errorOfRefusal(BUEP19E_REFUSALS[outcome], 'partner') : 0;
    this.responder.respond(call, ...responseOf(outcome), station.host, context);
    if (isRefused) monitor?.error(`BUEP: ${refusalPair(BUEP19E_REFUSALS[outcome])}`, context);
    else if (outcome.length > 0) {
      monitor?.jobs?.message(`Tx ${digits(outcome.length, 4)} Byte`, context);
      monitor?.jobs?.data('Transmit-Data:', outcome, context);
    }
    context.emit(FrameEvent, {
      code,
      detail: `${what} for ${formatIp(call.ip)}${isRefused ? `: ${describeError(code)}` : ''}`,
      direction: written === undefined ? 'sent' : 'received',
      hex: written ?? (isRefused ? '' : toHex(outcome)),
      outcome: isRefused ? 'failed' : 'ok',
      port: ETHERNET_PORT,
      protocol: 'BUEP-E',
    });
  }
}

function responseOf(outcome: Outcome): [body: number[], detail: string] {
  const [refusal, data] = typeof outcome === 'string' ? [BUEP19E_REFUSALS[outcome], []] : [null, outcome];
  const body = encodeBuep19eMessage({ kind: 'response', number: 0, refusal, data });
  if (refusal) return [body, describeError(errorOfRefusal(refusal, 'partner'))];
  return [body, data.length > 0 ? `done, ${data.length} bytes` : 'done'];
}
