import { JOB_OK, type JobResult } from '@plctwin/bosch-cl';
import { NEVER } from '@plctwin/kernel';
import { decodeMms, MMS_ERROR, MMS_REJECT, type MmsPdu, type MmsProblem } from '@plctwin/protocols';
import {
  type Answerer,
  answererOfClient,
  answererOfModule,
  type ConnectionTerms,
  GUEST_TERMS,
  type MapConnection,
} from './configurator/config';
import { ConnectionEvent } from './events';
import type { Firmware } from './firmware';
import { codeInManual, JOB_ERROR, serviceFailure } from './job-errors';
import { LIMITS } from './limits';
import { agree, objectionTo } from './negotiation';
import { ANY_CONNECTION, type Network } from './network';
import type { Association } from './state';

/** DW2 of an Abort or Reject message (R500MAP manual, 11.3.1). */
export const ORIGIN = { partner: 0, here: 1 } as const;

/** The environment and general management services: Initiate, Conclude, Abort and Reject, in both roles. */
export class Environment {
  constructor(
    private readonly firmware: Firmware,
    private readonly network: Network,
  ) {}

  initiate(connection: MapConnection, job: number): void {
    const { firmware } = this;
    const existing = firmware.associationOn(connection.number);
    if (existing)
      return firmware.finish(job, isUsable(existing) ? JOB_ERROR.alreadyConnected : JOB_ERROR.stateConflict);
    if (connection.selector !== undefined) return firmware.finish(job, JOB_ERROR.cannotCall);
    if (!this.hasFreeConnection()) return firmware.finish(job, JOB_ERROR.noFreeConnection);
    const association = this.network.call(connection);
    this.assign(association, connection.number, connection);
    association.job = job;
  }

  /** The partner's Initiate request. */
  called(association: Association, hex: string): void {
    const pdu = decodeMms(hex);
    if (pdu.kind !== 'initiate-request')
      return this.refuse(association, 'the call holds no valid Initiate request');
    if (!this.firmware.state.online) return this.refuse(association, 'the module is off-line');
    const objection = objectionTo(pdu.terms);
    if (objection) return this.refuse(association, "the caller's limits are too low", objection);
    const answerer = this.answererOf(association);
    if (!answerer) return this.refuse(association, 'no connection is configured for the caller');
    if (!this.makeWayFor(association, answerer)) return this.refuse(association, 'the connection is in use');
    if (!this.hasFreeConnection()) {
      return this.refuse(
        association,
        `all ${LIMITS.connections} connections are in use`,
        MMS_ERROR.capabilityUnavailable,
      );
    }
    if (answerer === 'guest') this.assign(association, this.guestNumber(), GUEST_TERMS);
    else this.assign(association, answerer.number, answerer);
    this.network.sendPdu(
      association,
      { kind: 'initiate-response', terms: agree(association, pdu.terms) },
      'accept',
    );
    this.opened(association);
    this.firmware.indicate(association, 'IN');
  }

  accepted(association: Association, hex: string): void {
    const pdu = decodeMms(hex);
    if (pdu.kind !== 'initiate-response' || objectionTo(pdu.terms)) {
      return this.abort(association, 'the Initiate response is not usable', JOB_ERROR.badInitiateResponse);
    }
    agree(association, pdu.terms);
    this.opened(association);
  }

  refused(association: Association, hex: string): void {
    const pdu = decodeMms(hex);
    const result = pdu.kind === 'initiate-error' ? serviceFailure(pdu.error) : JOB_ERROR.associationRejected;
    this.end(association, 'the partner refused', result);
  }

  conclude(association: Association, job: number | null): void {
    if (!isQuiet(association)) return this.firmware.finish(job, JOB_ERROR.operationConflict);
    association.job = job;
    this.await(association, 'concluding');
    this.network.sendPdu(association, { kind: 'conclude-request' });
  }

  concludeRequested(association: Association): void {
    if (!isQuiet(association)) {
      return this.network.sendPdu(association, {
        kind: 'conclude-error',
        error: MMS_ERROR.furtherCommunicationRequired,
      });
    }
    this.network.sendPdu(association, { kind: 'conclude-response' });
    // Where both have asked at once, each goes on waiting for its own answer.
    if (association.phase !== 'open') return;
    this.await(association, 'releasing');
    this.firmware.indicate(association, 'CO');
  }

  concludeAnswered(association: Association, pdu: MmsPdu): void {
    const refusal = 'error' in pdu ? pdu.error : undefined;
    if (association.phase !== 'concluding') {
      return this.reject(
        association,
        refusal ? MMS_REJECT.concludeErrorToNothing : MMS_REJECT.concludeResponseToNothing,
      );
    }
    if (!refusal) {
      this.await(association, 'releasing');
      return this.network.send(association, { service: 'release', hex: '' });
    }
    if (association.draining) return this.abort(association, 'the partner would not conclude');
    this.firmware.finish(association.job, serviceFailure(refusal));
    association.job = null;
    association.phase = 'open';
    this.heardFrom(association);
  }

  releaseRequested(association: Association): void {
    if (association.phase === 'open') this.firmware.indicate(association, 'CO');
    this.network.send(association, { service: 'released', hex: '' });
    this.end(association, undefined, JOB_OK);
  }

  /** On the module's own account, which the program learns from R5IND. */
  abort(association: Association, fault: string, result: JobResult = JOB_ERROR.connectionTerminated): void {
    this.network.send(association, { service: 'abort', hex: '' });
    this.aborted(association, ORIGIN.here, fault, result);
  }

  abortByProgram(association: Association): void {
    this.network.send(association, { service: 'abort', hex: '' });
    this.firmware.count(association.connection, 'aborts');
    this.end(association, 'aborted by the program', JOB_ERROR.connectionTerminated);
  }

  aborted(association: Association, origin: number, fault: string, result?: JobResult): void {
    // Some peers hang up as soon as Conclude is agreed, without a release.
    if (association.phase === 'releasing') return this.end(association, undefined, JOB_OK);
    const wasOpen = association.phase !== 'initiating';
    if (wasOpen) {
      this.firmware.count(association.connection, 'aborts');
      this.firmware.indicate(association, 'AB', origin);
    }
    this.end(
      association,
      fault,
      result ?? (wasOpen ? JOB_ERROR.connectionTerminated : JOB_ERROR.unreachable),
    );
  }

  reject(association: Association, reason: MmsProblem, invokeId?: number): void {
    this.network.sendPdu(association, { kind: 'reject', invokeId, reason });
    this.firmware.indicate(association, 'RJ', ORIGIN.here, reason.class, codeInManual('reject', reason));
  }

  /** `result` is for the Initiate or Conclude job under way. */
  end(association: Association, fault: string | undefined, result: JobResult, silently = false): void {
    const { firmware } = this;
    const { connection, partner, requests, cancels } = association;
    this.network.remove(association, silently);
    firmware.context.emit(ConnectionEvent, {
      connection,
      ...(fault !== undefined && { fault }),
      partner,
      state: 'DIS_CON',
    });
    if (fault !== undefined)
      firmware.monitor.trace(firmware.context, true, () => `CR ${connection ?? '-'} ended: ${fault}`);
    firmware.finish(association.job, result);
    for (const { job } of [...requests, ...cancels]) firmware.finish(job, JOB_ERROR.connectionTerminated);
  }

  /** Only an outside client has to speak now and then. */
  heardFrom(association: Association): void {
    if (association.phase !== 'open') return;
    const isOutsideClient = association.socket !== undefined && association.iso.role === 'responder';
    association.deadlineUs = isOutsideClient ? this.firmware.nowUs + this.firmware.config.idleUs : NEVER;
  }

  expire(association: Association): void {
    const waitedFor = {
      initiating: 'Initiate',
      concluding: 'Conclude',
      releasing: 'the release',
      open: undefined,
    }[association.phase];
    this.abort(
      association,
      waitedFor ? `${waitedFor} timed out` : 'the client was idle for too long',
      JOB_ERROR.timeout,
    );
  }

  private opened(association: Association): void {
    const { connection, partner, job } = association;
    association.phase = 'open';
    association.job = null;
    this.heardFrom(association);
    this.firmware.context.emit(ConnectionEvent, { connection, partner, state: 'CON' });
    this.firmware.finish(job);
  }

  private await(association: Association, phase: 'concluding' | 'releasing'): void {
    association.phase = phase;
    association.deadlineUs = this.firmware.nowUs + association.terms.timeoutUs;
  }

  private assign(
    association: Association,
    number: number,
    { zs, timeoutUs, pduBytes, outstanding }: ConnectionTerms,
  ): void {
    association.connection = number;
    association.terms = { zs, timeoutUs, pduBytes, outstanding };
    this.firmware.count(number, 'initiates');
  }

  private refuse(association: Association, fault: string, error: MmsProblem = MMS_ERROR.initiateOther): void {
    this.network.sendPdu(association, { kind: 'initiate-error', error }, 'refuse');
    this.end(association, fault, JOB_OK);
  }

  private answererOf({ partner, iso: { transport, called } }: Association): Answerer {
    const { config } = this.firmware;
    if (transport.kind === 'rfc1006') return answererOfClient(config, called.presentation);
    const wanted = transport.called === ANY_CONNECTION ? undefined : transport.called;
    return answererOfModule(config, partner, transport.calling, wanted);
  }

  /**
   * A module that calls again has lost the old association, so that one gives way. Where two modules call each other
   * at once, the call of the one whose name sorts first stands.
   */
  private makeWayFor(caller: Association, answerer: MapConnection | 'guest'): boolean {
    const { config, state } = this.firmware;
    const holder =
      answerer === 'guest'
        ? state.associations.find((other) => other.connection !== null && isSameCaller(other, caller))
        : this.firmware.associationOn(answerer.number);
    if (!holder) return true;
    if (caller.socket !== undefined) return false;
    if (holder.phase === 'initiating' && config.name < caller.partner) return false;
    this.abort(holder, 'the partner called anew', JOB_ERROR.alreadyConnected);
    return true;
  }

  private hasFreeConnection(): boolean {
    return (
      this.firmware.state.associations.filter(({ connection }) => connection !== null).length <
      LIMITS.connections
    );
  }

  private guestNumber(): number {
    const { firmware } = this;
    let free = 1;
    while (firmware.associationOn(free) || firmware.config.connections.some(({ number }) => number === free))
      free++;
    return free;
  }
}

/** Whether a new job may use it. */
export function isUsable({ phase, draining }: Association): boolean {
  return phase === 'open' && !draining;
}

export function isQuiet({ fetching, requests, cancels, serving }: Association): boolean {
  return fetching.length + requests.length + cancels.length + serving.length === 0;
}

function isSameCaller(a: Association, b: Association): boolean {
  const [one, other] = [a.iso.transport, b.iso.transport];
  return (
    a.partner === b.partner &&
    one.kind === 'class4' &&
    other.kind === 'class4' &&
    one.calling === other.calling
  );
}
