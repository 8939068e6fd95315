import { type Job, JOB_OK, type JobResult, type TransferResult } from '@plctwin/bosch-cl';
import {
  encodeMms,
  MMS_REJECT,
  type MmsPdu,
  type MmsProblem,
  type MmsRequest,
  type MmsResponse,
} from '@plctwin/protocols';
import { mmsNameOf } from './configurator/config';
import { type Environment, isUsable } from './environment';
import type { Firmware } from './firmware';
import { IDENTITY_BYTES, type Order, readJobBlock, STATUS_BYTES } from './job-block';
import { accessFailure, JOB_ERROR } from './job-errors';
import { dataFromMemory, memoryFromData, shapeOf } from './memory-image';
import type { Network } from './network';
import { readingOf, valueOf } from './object-access';
import type { Association, OwnRequest } from './state';

/** The module as a client: the jobs that R5REQ hands over (R500MAP manual, 9.3). */
export class CentralisedJobs {
  constructor(
    private readonly firmware: Firmware,
    private readonly network: Network,
    private readonly environment: Environment,
  ) {}

  start(job: Job): void {
    const { firmware, environment } = this;
    const order = readJobBlock(job, firmware.config, firmware.bus);
    if (!('service' in order)) return firmware.finish(job.id, order);
    if (order.service === 'IN') return environment.initiate(order.connection, job.id);
    if ('physical' in order)
      firmware.state.statuses[job.zs] = { physical: order.physical, detail: order.detail };
    if (order.service === 'SS') return firmware.finish(job.id);
    const association = firmware.associationOn(order.connection.number);
    if (association && order.service === 'AB') {
      environment.abortByProgram(association);
      return firmware.finish(job.id);
    }
    if (!association || !isUsable(association)) return firmware.finish(job.id, JOB_ERROR.notConnected);
    this.carryOut(association, job, order);
  }

  /** The ZS has given the value that a Write or an Information Report is to send. */
  fetched(
    association: Association | undefined,
    id: number,
    [{ data, fault }]: readonly TransferResult[],
  ): void {
    const { firmware } = this;
    const job = firmware.bus.job(id);
    const order = job && readJobBlock(job, firmware.config, firmware.bus);
    association?.fetching.splice(association.fetching.indexOf(id), 1);
    if (!order) return;
    if (association?.phase !== 'open') return firmware.finish(id, JOB_ERROR.connectionTerminated);
    if (fault || !('service' in order)) return firmware.finish(id, JOB_ERROR.variableAddress);
    if (order.service === 'WR') {
      const access = { variables: [order.variable] };
      this.request(
        association,
        { job: id },
        { service: 'write', access, data: [dataFromMemory(order.type, data)] },
      );
    } else if (order.service === 'IR') {
      const report = {
        service: 'informationReport',
        access: { variables: [mmsNameOf(order.object)] },
        results: [valueOf(order.object, data)],
      } as const;
      firmware.finish(
        id,
        this.sendIfItFits(association, { kind: 'unconfirmed', report }) ? JOB_OK : JOB_ERROR.pduTooLong,
      );
    }
  }

  responded(association: Association, invokeId: number, response: MmsResponse): void {
    const request = this.settle(association, invokeId, MMS_REJECT.responseToNothing);
    if (!request) return;
    const { bus, context } = this.firmware;
    const outcome = this.outcomeOf(request, response);
    if (!Array.isArray(outcome)) return this.firmware.finish(request.job, outcome);
    if (request.destination && bus.job(request.job))
      bus.store(association.terms.zs, request.destination, outcome, context);
    this.firmware.finish(request.job);
  }

  /** Without `ifUnknown`, an answer to nothing is passed over, as a Reject must be. */
  failed(association: Association, invokeId: number, result: JobResult, ifUnknown?: MmsProblem): void {
    this.firmware.finish(this.settle(association, invokeId, ifUnknown)?.job ?? null, result);
  }

  cancelAnswered(
    association: Association,
    invokeId: number,
    result: JobResult,
    ifUnknown?: MmsProblem,
  ): void {
    const at = association.cancels.findIndex((cancel) => cancel.invokeId === invokeId);
    if (at >= 0) this.firmware.finish(association.cancels.splice(at, 1)[0].job, result);
    else this.rejectUnlessLate(association, invokeId, ifUnknown);
  }

  expire(association: Association): void {
    const isLate = ({ deadlineUs }: { deadlineUs: number }): boolean => deadlineUs <= this.firmware.nowUs;
    const late = [...association.requests, ...association.cancels].filter(isLate);
    association.requests = association.requests.filter((request) => !isLate(request));
    association.cancels = association.cancels.filter((cancel) => !isLate(cancel));
    for (const { job } of late) this.firmware.finish(job, JOB_ERROR.timeout);
  }

  private carryOut(association: Association, { id: job, zs }: Job, order: Order): void {
    const { firmware } = this;
    if ('variable' in order) firmware.traceVariable(association, order.variable, order);
    if ('object' in order) firmware.traceVariable(association, mmsNameOf(order.object), order.object);
    switch (order.service) {
      case 'CO':
        return this.environment.conclude(association, job);
      case 'CA':
        return this.cancel(association, job);
      case 'RE': {
        const { field: destination, typeIndex, variable } = order;
        return this.request(
          association,
          { job, destination, typeIndex },
          { service: 'read', access: { variables: [variable] } },
        );
      }
      case 'ST':
      case 'ID':
        return this.request(
          association,
          { job, destination: order.field },
          { service: order.service === 'ST' ? 'status' : 'identify' },
        );
      case 'WR':
      case 'IR': {
        const transfer =
          order.service === 'IR'
            ? readingOf(order.object)
            : { field: order.field, read: shapeOf(order.type).bytes };
        association.fetching.push(job);
        return firmware.bus.access(
          { zs, transfers: [transfer] },
          { association: association.id, job },
          firmware.context,
        );
      }
      case 'US': {
        const report = { service: 'unsolicitedStatus', ...firmware.statusOf(zs) } as const;
        this.network.sendPdu(association, { kind: 'unconfirmed', report });
        return firmware.finish(job);
      }
    }
  }

  private request(
    association: Association,
    purpose: Pick<OwnRequest, 'job' | 'destination' | 'typeIndex'>,
    request: MmsRequest & Pick<OwnRequest, 'service'>,
  ): void {
    const { firmware } = this;
    const { requests, terms } = association;
    if (requests.length >= terms.outstanding)
      return firmware.finish(purpose.job, JOB_ERROR.tooManyOutstanding);
    const invokeId = association.lastInvokeId + 1;
    if (!this.sendIfItFits(association, { kind: 'request', invokeId, request })) {
      return firmware.finish(purpose.job, JOB_ERROR.pduTooLong);
    }
    association.lastInvokeId = invokeId;
    requests.push({
      ...purpose,
      invokeId,
      service: request.service,
      deadlineUs: firmware.nowUs + terms.timeoutUs,
    });
  }

  /** A Cancel job names no request, so it means the oldest one of its connection. */
  private cancel(association: Association, job: number): void {
    const { requests, cancels, terms } = association;
    const invokeId = requests.find((one) =>
      cancels.every((cancel) => cancel.invokeId !== one.invokeId),
    )?.invokeId;
    if (invokeId === undefined) return this.firmware.finish(job, JOB_ERROR.nothingToCancel);
    cancels.push({ invokeId, job, deadlineUs: this.firmware.nowUs + terms.timeoutUs });
    this.network.sendPdu(association, { kind: 'cancel-request', invokeId });
  }

  private sendIfItFits(association: Association, pdu: MmsPdu): boolean {
    const hex = encodeMms(pdu);
    if (hex.length / 2 > association.terms.pduBytes) return false;
    this.network.send(association, { service: 'data', hex });
    return true;
  }

  private settle(association: Association, invokeId: number, ifUnknown?: MmsProblem): OwnRequest | undefined {
    const at = association.requests.findIndex((request) => request.invokeId === invokeId);
    if (at >= 0) return association.requests.splice(at, 1)[0];
    this.rejectUnlessLate(association, invokeId, ifUnknown);
    return undefined;
  }

  /** The answer to a request that has timed out is no fault of the partner's. */
  private rejectUnlessLate(association: Association, invokeId: number, reason?: MmsProblem): void {
    const wasIssued = invokeId > 0 && invokeId <= association.lastInvokeId;
    if (reason && !wasIssued) this.environment.reject(association, reason, invokeId);
  }

  /** The bytes for the job's destination, or its error. */
  private outcomeOf(request: OwnRequest, response: MmsResponse): number[] | JobResult {
    if (response.service !== request.service) return JOB_ERROR.wrongServiceConfirmed;
    if (response.service === 'status') {
      const image = Buffer.alloc(STATUS_BYTES);
      image.writeUInt16LE(response.logical & 0xffff, 0);
      image.writeUInt16LE(response.physical & 0xffff, 2);
      image.write(response.detail, 4, 'hex');
      return [...image];
    }
    if (response.service === 'identify') {
      const parts = (['vendor', 'model', 'revision'] as const).map((part) =>
        response[part].slice(0, IDENTITY_BYTES[part]).padEnd(IDENTITY_BYTES[part], '\0'),
      );
      return [...Buffer.from(parts.join(''), 'latin1')];
    }
    if (!('results' in response) || response.results.length !== 1) return JOB_ERROR.wrongResultCount;
    const [result] = response.results;
    if (result === 'written') return [];
    if ('failure' in result) return accessFailure(result.failure);
    const type = this.firmware.config.types.find(({ index }) => index === request.typeIndex)?.type;
    return (type && memoryFromData(type, result)) ?? JOB_ERROR.remoteType;
  }
}
