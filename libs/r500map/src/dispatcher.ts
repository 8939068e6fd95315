import { JOB_OK, type TransferResult } from '@plctwin/bosch-cl';
import { decodeMms, type InvalidMmsPdu, MMS_REJECT, type MmsPdu } from '@plctwin/protocols';
import { CentralisedJobs } from './centralised-jobs';
import { Environment, isQuiet, ORIGIN } from './environment';
import type { Firmware } from './firmware';
import { codeInManual, JOB_ERROR, serviceFailure } from './job-errors';
import { Network } from './network';
import { PeripheralJobs } from './peripheral-jobs';
import type { AccessTag, Arrival, Association } from './state';

/** The classes of a Reject that answer a request, a Cancel and a Conclude of ours (R500MAP manual, 11.3.1.3). */
const REJECTED = { request: 1, pdu: 5, cancel: 6, conclude: 9 } as const;

/** The module's main loop. It hands each arrival, job and timeout to the service that it belongs to. */
export class Dispatcher {
  readonly network: Network;
  private readonly environment: Environment;
  private readonly centralised: CentralisedJobs;
  private readonly peripheral: PeripheralJobs;

  constructor(private readonly firmware: Firmware) {
    this.network = new Network(firmware);
    this.environment = new Environment(firmware, this.network);
    this.centralised = new CentralisedJobs(firmware, this.network, this.environment);
    this.peripheral = new PeripheralJobs(firmware, this.network, this.environment);
  }

  /** Works until nothing is left, or the protocol monitor makes it wait. */
  run(): void {
    const { bus, monitor, nowUs } = this.firmware;
    while (bus.phase === 'ready' && !monitor.holds(nowUs) && this.step());
  }

  expire(): void {
    const { state, nowUs } = this.firmware;
    this.network.wake();
    for (const association of state.associations) {
      this.centralised.expire(association);
      if (association.deadlineUs <= nowUs) this.environment.expire(association);
    }
  }

  accessed(tag: AccessTag, results: readonly TransferResult[]): void {
    const association = this.firmware.state.associations.find(({ id }) => id === tag.association);
    if ('job' in tag) this.centralised.fetched(association, tag.job, results);
    else if (association) this.peripheral.accessed(association, tag.serial, results);
  }

  /** The job ends at once. A request that has gone out is still carried out, and its answer is dropped. */
  terminate(job: number): void {
    this.firmware.finish(job, JOB_ERROR.cancelledLocally);
  }

  /** A reset or a loss of power ends every connection at once (3.2.2.1). */
  dropAll(): void {
    for (const association of this.firmware.state.associations) {
      const hasPower = this.firmware.bus.phase !== 'off';
      if (hasPower) this.network.send(association, { service: 'abort', hex: '' });
      this.environment.end(
        association,
        hasPower ? 'the module was reset' : 'the module lost its power',
        JOB_OK,
        !hasPower,
      );
    }
  }

  private step(): boolean {
    const { state, bus, context } = this.firmware;
    for (const association of state.associations) {
      const arrival = this.network.take(association);
      if (arrival) this.arrived(association, arrival);
      else if (isDrained(association)) this.environment.conclude(association, null);
      else continue;
      return true;
    }
    const job = state.online ? bus.take(() => true, context) : undefined;
    if (job) this.centralised.start(job);
    return job !== undefined;
  }

  private arrived(association: Association, arrival: Arrival): void {
    const { environment } = this;
    if ('lost' in arrival) {
      if (arrival.exception !== undefined) this.firmware.indicate(association, 'EX', arrival.exception);
      return environment.aborted(association, ORIGIN.here, arrival.lost);
    }
    switch (arrival.service) {
      case 'associate':
        return environment.called(association, arrival.hex);
      case 'accept':
        return environment.accepted(association, arrival.hex);
      case 'refuse':
        return environment.refused(association, arrival.hex);
      case 'release':
        return environment.releaseRequested(association);
      case 'released':
        return environment.end(association, undefined, JOB_OK);
      case 'abort':
        return environment.aborted(association, ORIGIN.partner, 'aborted by the partner');
      case 'data':
        environment.heardFrom(association);
        return this.pduArrived(association, decodeMms(arrival.hex, association.terms.pduBytes));
    }
  }

  private pduArrived(association: Association, pdu: MmsPdu | InvalidMmsPdu): void {
    const { environment, centralised, peripheral } = this;
    switch (pdu.kind) {
      case 'request':
        return peripheral.requested(association, pdu.invokeId, pdu.request);
      case 'unconfirmed':
        return peripheral.reported(association, pdu.report);
      case 'cancel-request':
        return peripheral.cancelRequested(association, pdu.invokeId);
      case 'response':
        return centralised.responded(association, pdu.invokeId, pdu.response);
      case 'error':
        return centralised.failed(
          association,
          pdu.invokeId,
          serviceFailure(pdu.error),
          MMS_REJECT.errorToNothing,
        );
      case 'cancel-response':
        return centralised.cancelAnswered(
          association,
          pdu.invokeId,
          JOB_OK,
          MMS_REJECT.cancelResponseToNothing,
        );
      case 'cancel-error':
        return centralised.cancelAnswered(
          association,
          pdu.invokeId,
          serviceFailure(pdu.error),
          MMS_REJECT.cancelErrorToNothing,
        );
      case 'conclude-request':
        return environment.concludeRequested(association);
      case 'conclude-response':
      case 'conclude-error':
        return environment.concludeAnswered(association, pdu);
      case 'reject':
        return this.rejected(association, pdu);
      case 'invalid':
        return this.invalid(association, pdu);
      default:
        return environment.reject(association, MMS_REJECT.invalidPdu);
    }
  }

  private rejected(association: Association, { reason, invokeId }: MmsPdu & { kind: 'reject' }): void {
    const result = JOB_ERROR.rejectedByPartner;
    this.firmware.indicate(association, 'RJ', ORIGIN.partner, reason.class, codeInManual('reject', reason));
    if (reason.class === REJECTED.conclude && association.phase === 'concluding') {
      return this.environment.abort(association, 'the partner rejected Conclude', result);
    }
    if (invokeId === undefined) return;
    if (reason.class === REJECTED.cancel) this.centralised.cancelAnswered(association, invokeId, result);
    if (reason.class === REJECTED.request || reason.class === REJECTED.pdu)
      this.centralised.failed(association, invokeId, result);
  }

  private invalid(association: Association, { meant, invokeId, reason }: InvalidMmsPdu): void {
    // A Reject is never rejected, or two stations could go on for ever.
    if (meant === 'reject') return this.environment.abort(association, 'the partner sent an invalid Reject');
    this.environment.reject(association, reason, invokeId);
    if (meant !== 'request' && invokeId !== undefined)
      this.centralised.failed(association, invokeId, JOB_ERROR.badConfirmation);
  }
}

export function isDrained(association: Association): boolean {
  return association.draining && association.phase === 'open' && isQuiet(association);
}
