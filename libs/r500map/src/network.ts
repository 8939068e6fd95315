import { toHex } from '@plctwin/device-kit';
import { SECOND } from '@plctwin/kernel';
import {
  type AcsePrimitive,
  class4Addressee,
  class4State,
  describeClass4,
  encodeMms,
  type EthernetFrame,
  IsoConnection,
  isoDueUs,
  isoState,
  type MmsPdu,
  rfc1006State,
} from '@plctwin/protocols';
import type { SocketNews } from './actions';
import type { MapConnection } from './configurator/config';
import { describePrimitive, isNegative, MmsEvent, SocketEvent } from './events';
import type { Firmware } from './firmware';
import { EXCEPTION } from './job-errors';
import { LIMITS } from './limits';
import { initiateRequest } from './negotiation';
import { type Arrival, type Association, newAssociation } from './state';

export const ETHERNET_PORT = 'eth';
/** The called transport selector is the partner's communication reference, or this to leave the choice to it. */
export const ANY_CONNECTION = 0xffff;

/** Callers of each medium that have not yet been given a connection, and how long each may take to ask. */
const MAX_CALLERS = 2 * LIMITS.connections;
const CALLER_PATIENCE_US = 10 * SECOND;
/** Twice what a partner may have outstanding. Only the protocol monitor makes arrivals wait. */
const MAX_INBOX_BYTES = 2 * LIMITS.outstanding * LIMITS.pduBytes;
const CONCLUDE_TAGS = /^(8B|8C|AD)/;

/** The layers below MMS. What arrives waits in its association's inbox, so MMS is never entered from below. */
export class Network {
  constructor(private readonly firmware: Firmware) {}

  /** The Initiate request follows once the transport connection is there. */
  call(connection: MapConnection): Association {
    const { state, context } = this.firmware;
    const { partner = '', partnerConnection = ANY_CONNECTION, number, connect, called } = connection;
    const id = ++state.lastAssociationId;
    const deadlineUs = context.nowUs + connection.timeoutUs;
    if (!connect) {
      const iso = isoState(
        'caller',
        class4State(referenceOf(id), { calling: number, called: partnerConnection }),
      );
      const association = this.add({ id, partner, iso, deadlineUs });
      this.layers(association).call();
      return association;
    }
    const { host, port } = connect;
    const socket = `out-${id}`;
    context.emit(SocketEvent, { action: 'connect', host, port, socket });
    const iso = isoState('caller', rfc1006State(called.transport), called);
    return this.add({ id, partner: `${host}:${port}`, socket, iso, deadlineUs });
  }

  sendPdu(association: Association, pdu: MmsPdu, service: AcsePrimitive['service'] = 'data'): void {
    this.send(association, { service, hex: encodeMms(pdu) });
  }

  send(association: Association, primitive: AcsePrimitive): void {
    const layers = this.layers(association);
    if (!layers.allows(primitive.service)) return;
    this.record(association, 'sent', primitive);
    layers.send(primitive);
  }

  /** Forgets it. `silently` is for a module that has lost its firmware: a partner on the Ethernet hears nothing. */
  remove(association: Association, silently = false): void {
    const { state, context } = this.firmware;
    this.layers(association).close(!silently);
    if (association.socket !== undefined)
      context.emit(SocketEvent, { action: 'close', socket: association.socket });
    state.associations = state.associations.filter((other) => other !== association);
  }

  take(association: Association): Arrival | undefined {
    const arrival = association.inbox.shift();
    if (!arrival || 'lost' in arrival) return arrival;
    association.inboxBytes -= arrival.hex.length / 2;
    this.record(association, 'received', arrival);
    return arrival;
  }

  frameArrived({ source, hex }: EthernetFrame): void {
    const { config, state } = this.firmware;
    const addressee = class4Addressee(hex);
    const partner = addressee && config.segment.find(({ mac }) => mac === source)?.name;
    if (!addressee || partner === undefined) return;
    let association = state.associations.find(({ partner: other, iso: { role, transport } }) => {
      if (transport.kind !== 'class4' || other !== partner) return false;
      if ('reference' in addressee) return transport.reference === addressee.reference;
      return role === 'responder' && transport.peerReference === addressee.peerReference;
    });
    if (!association && 'calling' in addressee && this.callers('class4').length < MAX_CALLERS) {
      const id = ++state.lastAssociationId;
      const iso = isoState('responder', class4State(referenceOf(id), addressee));
      association = this.add({ id, partner, iso, deadlineUs: this.firmware.nowUs + CALLER_PATIENCE_US });
    }
    if (association) this.layers(association).receive(hex);
  }

  socketNews(news: SocketNews): void {
    const { state, context, bus } = this.firmware;
    const association = state.associations.find(({ socket }) => socket === news.id);
    if (association) {
      if ('hex' in news) this.layers(association).receive(news.hex);
      else if ('closed' in news) this.lose(association, { lost: news.closed });
      else if ('connected' in news && association.iso.transport.phase === 'listening')
        this.layers(association).call();
    } else if ('accepted' in news && bus.phase !== 'off') {
      this.makeRoomForClient(news.listener ?? null);
      const iso = isoState('responder', rfc1006State());
      const deadlineUs =
        context.nowUs + CALLER_PATIENCE_US + (bus.phase === 'starting' ? bus.config.startupUs : 0);
      this.add({ id: ++state.lastAssociationId, partner: news.accepted, socket: news.id, iso, deadlineUs });
    } else if (!('closed' in news)) {
      context.emit(SocketEvent, { action: 'close', socket: news.id });
    }
  }

  wake(): void {
    for (const association of this.firmware.state.associations) {
      if (isoDueUs(association.iso) <= this.firmware.nowUs) this.layers(association).wake();
    }
  }

  /** The caller that has been silent for longest gives way, so that silent sockets cannot lock clients out. */
  private makeRoomForClient(listener: string | null): void {
    const { state } = this.firmware;
    if (listener !== null && listener !== state.listener) {
      for (const association of state.listener === null ? [] : state.associations) {
        if (association.socket !== undefined && association.iso.role === 'responder') {
          this.lose(association, { lost: 'the service restarted' });
        }
      }
      state.listener = listener;
    }
    const callers = this.callers('rfc1006');
    if (callers.length >= MAX_CALLERS) this.remove(callers[0]);
  }

  private callers(kind: Association['iso']['transport']['kind']): Association[] {
    return this.firmware.state.associations.filter(
      ({ connection, iso }) => connection === null && iso.transport.kind === kind,
    );
  }

  private add(start: Parameters<typeof newAssociation>[0]): Association {
    const association = newAssociation(start);
    this.firmware.state.associations.push(association);
    return association;
  }

  private layers(association: Association): IsoConnection {
    return new IsoConnection(association.iso, {
      nowUs: () => this.firmware.nowUs,
      transmit: (bytes) => this.transmit(association, toHex(bytes)),
      connected: () => this.sendPdu(association, initiateRequest(association), 'associate'),
      indicate: (primitive) => {
        if (association.inboxBytes > MAX_INBOX_BYTES) {
          this.send(association, { service: 'abort', hex: '' });
          return this.lose(association, {
            lost: 'too much is waiting',
            exception: EXCEPTION.indicationQueue,
          });
        }
        association.inbox.push(primitive);
        association.inboxBytes += primitive.hex.length / 2;
      },
      failed: (lost, isViolation) =>
        this.lose(association, { lost, ...(isViolation && { exception: EXCEPTION.receive }) }),
    });
  }

  private lose(association: Association, arrival: Arrival): void {
    this.layers(association).close(false);
    if (!association.inbox.some((earlier) => 'lost' in earlier)) association.inbox.push(arrival);
  }

  private transmit({ socket, partner }: Association, hex: string): void {
    const { context, config } = this.firmware;
    if (socket !== undefined) return context.emit(SocketEvent, { action: 'send', hex, socket });
    const destination = config.segment.find(({ name }) => name === partner)?.mac ?? '';
    const frame = {
      destination,
      source: config.mac,
      etherType: hex.length / 2,
      hex,
      detail: describeClass4(hex),
    };
    context.send(ETHERNET_PORT, { kind: 'frame', frame });
  }

  private record(association: Association, direction: 'sent' | 'received', primitive: AcsePrimitive): void {
    const { context, monitor } = this.firmware;
    const { id, connection, partner, socket, iso } = association;
    const { hex, service } = primitive;
    const medium = socket === undefined ? 'ethernet' : 'tcp';
    context.emit(MmsEvent, {
      association: id,
      connection,
      direction,
      hex,
      medium,
      partner,
      role: iso.role,
      service,
    });
    if (!monitor.isTracing) return;
    const arrow = direction === 'sent' ? '->' : '<-';
    // Among its errors the monitor counts Conclude too (R500MAP manual, 6.3.2).
    const isError = isNegative(primitive) || CONCLUDE_TAGS.test(hex);
    monitor.trace(
      context,
      isError,
      (detail) => `CR ${connection ?? '-'} ${arrow} ${describePrimitive(primitive, detail)}`,
    );
  }
}

function referenceOf(id: number): number {
  return 1 + ((id - 1) % 0xffff);
}
