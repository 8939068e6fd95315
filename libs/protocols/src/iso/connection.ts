import { toHex } from '@plctwin/device-kit';
import * as acse from './acse';
import { Element, encode, type Node, ProtocolViolation } from './ber';
import { connectPacket, dataPackets, takeTpdu, type Tpdu, TPDU_SIZE } from './cotp';
import * as presentation from './presentation';
import { type AcseService, decodeSpdu, encodeSpdu, type Spdu } from './session';

/** One step of an association, as MMS sees it. `hex` is the MMS PDU, and empty where the step carries none. */
export interface AcsePrimitive {
  readonly service: AcseService;
  readonly hex: string;
}

/** Whom a caller asks for. The selectors are hex. */
export interface IsoAddress extends acse.ApplicationTitle {
  readonly transport: string;
  readonly session: string;
  readonly presentation: string;
}

/** What most MMS servers answer to as delivered. */
export const USUAL_ISO_ADDRESS: IsoAddress = {
  transport: '0001',
  session: '0001',
  presentation: '00000001',
  apTitle: '1.1.1.999.1',
  aeQualifier: 12,
};

/** Twice the longest MMS PDU, so that one which is merely too long reaches MMS and gets its Reject. */
export const MAX_ISO_MESSAGE_BYTES = 16_384;

/** For each phase, the services that may come in or go out, and the phase that follows. */
const NEXT_PHASE = {
  listening: {},
  calling: {},
  connected: { associate: 'associating' },
  associating: { accept: 'open', refuse: 'closed', abort: 'closed' },
  open: { data: 'open', release: 'releasing', abort: 'closed' },
  releasing: { data: 'releasing', release: 'releasing', released: 'closed', abort: 'closed' },
  closed: {},
} as const;
type Phase = keyof typeof NEXT_PHASE;

export interface IsoState {
  phase: Phase;
  readonly role: 'caller' | 'responder';
  /** The address called: the caller's choice, and as much of it as a responder has heard. */
  called: IsoAddress;
  contexts: presentation.Contexts;
  tpduSize: number;
  /** Hex: bytes that are not yet a whole packet, and packets that are not yet a whole message. */
  stream: string;
  message: string;
}

export interface IsoUser {
  transmit(packet: Uint8Array): void;
  /** The transport connection that `call` asked for is there, so `associate` may be sent. */
  connected?(): void;
  indicate(primitive: AcsePrimitive): void;
  /** The peer broke the protocol or disconnected. The connection is closed, with an abort where one was possible. */
  failed(reason: string): void;
}

export function newIsoState(role: IsoState['role'], called = USUAL_ISO_ADDRESS): IsoState {
  const phase = role === 'caller' ? 'calling' : 'listening';
  const contexts = presentation.OWN_CONTEXTS;
  return { phase, role, called, contexts, tpduSize: TPDU_SIZE.greatest, stream: '', message: '' };
}

const bytesOf = (hex: string): Buffer => Buffer.from(hex, 'hex');

/** Either end of an association over TCP: RFC 1006, transport, session, presentation and ACSE. */
export class IsoConnection {
  constructor(
    private readonly state: IsoState,
    private readonly user: IsoUser,
  ) {}

  call(): void {
    const { tpduSize: size, called } = this.state;
    const selectors = { callingSelector: Uint8Array.of(0, 1), calledSelector: bytesOf(called.transport) };
    this.user.transmit(connectPacket({ kind: 'connect', reference: 0, size, ...selectors }));
  }

  /** Does nothing with a service that the phase does not allow, such as an abort with no session to abort. */
  send({ service, hex }: AcsePrimitive): void {
    const { state } = this;
    if (!this.advance(service)) return;
    const userData = encode(this.ppdu(service, bytesOf(hex)));
    const calledSelector = state.called.session === '' ? undefined : bytesOf(state.called.session);
    for (const packet of dataPackets(encodeSpdu({ service, userData, calledSelector }), state.tpduSize)) {
      this.user.transmit(packet);
    }
  }

  /** Takes the stream in pieces of any size. */
  receive(hex: string): void {
    const { state } = this;
    let stream: Buffer = bytesOf(state.stream + hex);
    try {
      while (state.phase !== 'closed') {
        const taken = takeTpdu(stream);
        if (!taken) break;
        stream = taken.rest;
        this.receiveTpdu(taken.tpdu);
      }
      if (stream.length > MAX_ISO_MESSAGE_BYTES) throw new ProtocolViolation('a packet is too long');
    } catch (error) {
      if (!(error instanceof ProtocolViolation)) throw error;
      this.send({ service: 'abort', hex: '' });
      this.fail(error.message);
    }
    state.stream = state.phase === 'closed' ? '' : toHex(stream);
  }

  private receiveTpdu(tpdu: Tpdu): void {
    const { state } = this;
    if (tpdu.kind === 'disconnect') return this.fail('the peer disconnected');
    const expected = state.phase === 'listening' ? 'connect' : state.phase === 'calling' ? 'confirm' : 'data';
    if (tpdu.kind !== expected) throw new ProtocolViolation(`a ${tpdu.kind} TPDU is out of sequence`);
    if (tpdu.kind !== 'data') {
      state.phase = 'connected';
      state.tpduSize = tpdu.size;
      if (tpdu.kind === 'connect') this.user.transmit(connectPacket({ ...tpdu, kind: 'confirm' }));
      else this.user.connected?.();
      return;
    }
    if (state.message.length / 2 + tpdu.bytes.length > MAX_ISO_MESSAGE_BYTES) {
      throw new ProtocolViolation('a message is too long');
    }
    if (!tpdu.last) {
      state.message += toHex(tpdu.bytes);
      return;
    }
    const message = Buffer.concat([bytesOf(state.message), tpdu.bytes]);
    state.message = '';
    for (const primitive of this.primitivesOf(decodeSpdu(message))) {
      if (state.phase === 'closed') return;
      const isAnswer = primitive.service === 'accept' || primitive.service === 'refuse';
      if ((isAnswer && state.role !== 'caller') || !this.advance(primitive.service)) {
        throw new ProtocolViolation(`${primitive.service} is out of sequence`);
      }
      this.user.indicate(primitive);
    }
  }

  private primitivesOf({ service, userData, calledSelector }: Spdu): AcsePrimitive[] {
    const { state } = this;
    switch (service) {
      case 'data':
        return presentation
          .valuesOf(Element.decode(userData), state.contexts.mms)
          .map((pdu) => ({ service, hex: toHex(pdu) }));
      case 'associate': {
        const { contexts, selector, data } = presentation.decodeConnectPpdu(Element.decode(userData));
        if (state.phase === 'connected') {
          state.contexts = contexts;
          state.called = { ...state.called, session: toHex(calledSelector ?? []), presentation: toHex(selector) };
        }
        return [{ service, hex: toHex(acse.decodeAssociateRequest(this.apduIn(data))) }];
      }
      case 'accept':
      case 'refuse': {
        const data = userData.length > 0 && presentation.answerData(Element.decode(userData));
        if (!data) return [{ service: 'refuse', hex: '' }];
        const { accepted, pdu } = acse.decodeAssociateResponse(this.apduIn(data));
        return [{ service: accepted ? service : 'refuse', hex: toHex(pdu) }];
      }
      default:
        return [{ service, hex: '' }];
    }
  }

  private apduIn(data: Element): Uint8Array {
    return presentation.valuesOf(data, this.state.contexts.acse)[0] ?? new Uint8Array();
  }

  private ppdu(service: AcseService, pdu: Uint8Array): Node {
    const { contexts, called } = this.state;
    switch (service) {
      case 'data':
        return presentation.userData(contexts.mms, pdu);
      case 'associate':
        return presentation.connectPpdu(bytesOf(called.presentation), acse.associateRequest(called, contexts.mms, pdu));
      case 'accept':
      case 'refuse': {
        const apdu = acse.associateResponse(service === 'accept', contexts.mms, pdu);
        return presentation.answerPpdu(service === 'accept', contexts, bytesOf(called.presentation), apdu);
      }
      case 'abort':
        return presentation.abortPpdu(contexts, acse.closingApdu(service));
      default:
        return presentation.userData(contexts.acse, acse.closingApdu(service));
    }
  }

  private advance(service: AcseService): boolean {
    const allowed: Partial<Record<AcseService, Phase>> = NEXT_PHASE[this.state.phase];
    this.state.phase = allowed[service] ?? this.state.phase;
    return service in allowed;
  }

  private fail(reason: string): void {
    this.state.phase = 'closed';
    this.user.failed(reason);
  }
}
