import { toHex } from '@plctwin/device-kit';
import { NEVER } from '@plctwin/kernel';
import * as acse from './acse';
import { Element, encode, type Node, ProtocolViolation } from './ber';
import { class4DueUs, type Class4State, Class4Transport } from './class4';
import * as presentation from './presentation';
import { type Rfc1006State, Rfc1006Transport } from './rfc1006';
import { type AcseService, decodeSpdu, encodeSpdu, type Spdu } from './session';
import type { Transport, TransportUser } from './transport';

/** One step of an association, as MMS sees it. `hex` is the MMS PDU, and empty where the step carries none. */
export interface AcsePrimitive {
  readonly service: AcseService;
  readonly hex: string;
}

/** Whom a caller asks for, above the transport layer. The selectors are hex. */
export interface IsoAddress extends acse.ApplicationTitle {
  readonly session: string;
  readonly presentation: string;
}

/** What most MMS servers answer to as delivered. */
export const USUAL_ISO_ADDRESS: IsoAddress = {
  session: '0001',
  presentation: '00000001',
  apTitle: '1.1.1.999.1',
  aeQualifier: 12,
};

/** For each phase, the services that may come in or go out, and the phase that follows. */
const NEXT_PHASE = {
  idle: { associate: 'associating' },
  associating: { accept: 'open', refuse: 'closed', abort: 'closed' },
  open: { data: 'open', release: 'releasing', abort: 'closed' },
  releasing: { data: 'releasing', release: 'releasing', released: 'closed', abort: 'closed' },
  closed: {},
} as const;
type Phase = keyof typeof NEXT_PHASE;

const SENT_ONLY_BY: Partial<Record<AcseService, IsoState['role']>> = {
  associate: 'caller',
  accept: 'responder',
  refuse: 'responder',
};

export interface IsoState {
  phase: Phase;
  readonly role: 'caller' | 'responder';
  /** The address called: the caller's choice, and as much of it as a responder has heard. */
  called: IsoAddress;
  contexts: presentation.Contexts;
  readonly transport: Rfc1006State | Class4State;
}

export interface IsoUser extends Pick<TransportUser, 'nowUs' | 'transmit'> {
  /** The transport connection that `call` asked for is there, so `associate` may be sent. */
  connected(): void;
  indicate(primitive: AcsePrimitive): void;
  /** The connection has ended in disorder. A peer that broke the protocol got an abort, if there was a session. */
  failed(reason: string, isViolation: boolean): void;
}

export function isoState(
  role: IsoState['role'],
  transport: IsoState['transport'],
  called = USUAL_ISO_ADDRESS,
): IsoState {
  return { phase: 'idle', role, called: { ...called }, contexts: presentation.ownContexts(), transport };
}

/** When `wake` is to be called. */
export function isoDueUs({ transport }: IsoState): number {
  return transport.kind === 'class4' ? class4DueUs(transport) : NEVER;
}

const bytesOf = (hex: string): Buffer => Buffer.from(hex, 'hex');

/** Either end of an association: session, presentation and ACSE, over RFC 1006 or straight on Ethernet. */
export class IsoConnection {
  private readonly transport: Transport;

  constructor(
    private readonly state: IsoState,
    private readonly user: IsoUser,
  ) {
    const above: TransportUser = {
      nowUs: () => user.nowUs(),
      transmit: (bytes) => user.transmit(bytes),
      connected: () => user.connected(),
      deliver: (message) => this.deliver(message),
      lost: (reason) => {
        this.close(false);
        user.failed(reason, false);
      },
    };
    const { transport } = state;
    this.transport =
      transport.kind === 'class4'
        ? new Class4Transport(transport, above)
        : new Rfc1006Transport(transport, above);
  }

  call(): void {
    this.transport.call();
  }

  /** Whether the phase allows it. An abort, for one, needs a session. */
  allows(service: AcseService): boolean {
    return service in NEXT_PHASE[this.state.phase];
  }

  /** Does nothing with a service that is not allowed. */
  send(primitive: AcsePrimitive): void {
    if (!this.advance(primitive.service)) return;
    this.transport.send(this.messageOf(primitive));
    if (this.state.phase === 'closed') this.close(true);
  }

  /** Bytes of the TCP stream, or the payload of one Ethernet frame. */
  receive(hex: string): void {
    try {
      this.transport.receive(hex);
    } catch (error) {
      if (!(error instanceof ProtocolViolation)) throw error;
      this.send({ service: 'abort', hex: '' });
      this.close(true);
      this.user.failed(error.message, true);
    }
  }

  close(tellPeer: boolean): void {
    this.state.phase = 'closed';
    this.transport.close(tellPeer);
  }

  wake(): void {
    this.transport.wake?.();
  }

  private messageOf({ service, hex }: AcsePrimitive): Buffer {
    const { session } = this.state.called;
    const userData = encode(this.ppdu(service, bytesOf(hex)));
    return encodeSpdu({ service, userData, calledSelector: session === '' ? undefined : bytesOf(session) });
  }

  private deliver(message: Buffer): void {
    const { state } = this;
    for (const primitive of this.primitivesOf(decodeSpdu(message))) {
      const { service } = primitive;
      // A request right behind the call waits for the answer to that call, however TCP has cut the stream.
      const isEarly = service === 'data' && state.role === 'responder' && state.phase === 'associating';
      if (!isEarly && (state.role === SENT_ONLY_BY[service] || !this.advance(service))) {
        throw new ProtocolViolation(`${service} is out of sequence`);
      }
      this.user.indicate(primitive);
    }
    if (state.phase === 'closed') this.close(false);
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
        if (state.phase === 'idle') {
          state.contexts = contexts;
          state.called = {
            ...state.called,
            session: toHex(calledSelector ?? []),
            presentation: toHex(selector),
          };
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
        return presentation.connectPpdu(
          bytesOf(called.presentation),
          acse.associateRequest(called, contexts.mms, pdu),
        );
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
}
