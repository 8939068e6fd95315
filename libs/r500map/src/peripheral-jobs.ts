import {
  type AccessFault,
  PROCESS_POINT,
  RING_MESSAGES,
  type Transfer,
  type TransferResult,
} from '@plctwin/bosch-cl';
import {
  encodeMms,
  MMS_ERROR,
  MMS_OBJECT_CLASS,
  MMS_REJECT,
  mmsAccessError,
  type MmsFailure,
  type MmsProblem,
  type MmsReport,
  type MmsRequest,
  type MmsResponse,
  type MmsVariable,
} from '@plctwin/protocols';
import { findObject, isInScope, type MapObject, mmsNameOf } from './configurator/config';
import type { Environment } from './environment';
import type { Firmware } from './firmware';
import { encodedBytesOf, nestingOf } from './memory-image';
import type { Network } from './network';
import { readingOf, valueOf, writingOf } from './object-access';
import type { Association, PartnerRequest } from './state';

type Request<Service> = MmsRequest & { service: Service };

/** What a response needs around its list of names or values. */
const RESPONSE_OVERHEAD_BYTES = 24;

/** DW3 to DW7 of an Unsolicited Status message. */
const DETAIL_WORDS = 5;

/** The module as a server. It needs no program in the ZS, and works in STOP too (R500MAP manual, 5). */
export class PeripheralJobs {
  constructor(
    private readonly firmware: Firmware,
    private readonly network: Network,
    private readonly environment: Environment,
  ) {}

  requested(association: Association, invokeId: number, request: MmsRequest): void {
    const { firmware } = this;
    const { serving } = association;
    if (serving.some((other) => other.invokeId === invokeId)) {
      return this.environment.reject(association, MMS_REJECT.invalidInvokeId, invokeId);
    }
    if (serving.length >= association.partnerOutstanding) {
      return this.environment.reject(association, MMS_REJECT.tooManyOutstanding, invokeId);
    }
    if (!firmware.state.online || association.phase !== 'open')
      return this.fail(association, invokeId, MMS_ERROR.vmdStateConflict);
    firmware.countPeripheralJob(association);
    switch (request.service) {
      case 'status':
        firmware.indicate(association, 'ST');
        return this.respond(association, invokeId, {
          service: 'status',
          ...firmware.statusOf(association.terms.zs),
        });
      case 'identify':
        firmware.indicate(association, 'ID');
        return this.respond(association, invokeId, { service: 'identify', ...firmware.config.identity });
      case 'getNameList':
        return this.listNames(association, invokeId, request);
      case 'getVariableAccessAttributes':
        return this.describeVariable(association, invokeId, request.variable);
      default:
        return this.access(association, invokeId, request);
    }
  }

  /** The module only sends Information Reports. One that arrives is recorded, and nothing more. */
  reported(association: Association, report: MmsReport): void {
    if (report.service !== 'unsolicitedStatus') return;
    const detail = Buffer.alloc(2 * DETAIL_WORDS);
    detail.write(report.detail, 'hex');
    const words = Array.from({ length: DETAIL_WORDS }, (_, n) => detail.readUInt16LE(2 * n));
    this.firmware.countPeripheralJob(association);
    this.firmware.indicate(association, 'US', report.physical, ...words);
  }

  /** A Write, or a Read that sets a coordination marker, is already on its way to the ZS and cannot be undone. */
  cancelRequested(association: Association, invokeId: number): void {
    const request = association.serving.find((one) => one.invokeId === invokeId);
    if (!request || request.service === 'write' || this.objectsOf(request).some(({ sync }) => sync)) {
      const error = request ? MMS_ERROR.cancelNotPossible : MMS_ERROR.invokeIdUnknown;
      return this.network.sendPdu(association, { kind: 'cancel-error', invokeId, error });
    }
    association.serving.splice(association.serving.indexOf(request), 1);
    this.network.sendPdu(association, { kind: 'cancel-response', invokeId });
    this.fail(association, invokeId, MMS_ERROR.cancelled);
    this.firmware.indicate(association, 'CA');
  }

  accessed(association: Association, serial: number, results: readonly TransferResult[]): void {
    const at = association.serving.findIndex((request) => request.serial === serial);
    if (at >= 0) this.complete(association, association.serving.splice(at, 1)[0], results);
  }

  private access(association: Association, invokeId: number, request: Request<'read' | 'write'>): void {
    const { state, bus, context } = this.firmware;
    const { service, access } = request;
    if ('list' in access) return this.fail(association, invokeId, MMS_ERROR.accessUnsupported);
    const transfers: Transfer[] = [];
    let responseBytes = RESPONSE_OVERHEAD_BYTES;
    const items = access.variables.map((variable, n) => {
      const object = this.lookUp(association, variable);
      if ('failure' in object) return object;
      const transfer = request.service === 'read' ? readingOf(object) : writingOf(object, request.data[n]);
      if (!transfer) return mmsAccessError('type-inconsistent');
      if (service === 'read') responseBytes += encodedBytesOf(object.type);
      transfers.push({ ...transfer, ...(object.sync && { guard: object.sync }) });
      return object.index;
    });
    // Before the access, so that no coordination marker is set for values that the partner never gets.
    if (responseBytes > association.terms.pduBytes)
      return this.fail(association, invokeId, MMS_ERROR.pduSize);
    const serial = ++state.lastSerial;
    const pending = { invokeId, serial, service, items, ...('echo' in request && { echo: access }) };
    if (transfers.length === 0) return this.complete(association, pending, []);
    association.serving.push(pending);
    const { zs } = association.terms;
    bus.access(
      { zs, point: PROCESS_POINT.ioStateOrStop, transfers },
      { association: association.id, serial },
      context,
    );
  }

  private complete(
    association: Association,
    request: PartnerRequest,
    results: readonly TransferResult[],
  ): void {
    const { invokeId, service, items, echo } = request;
    const objects = this.objectsOf(request);
    let next = 0;
    const outcomes = items.map((item) => {
      if (typeof item !== 'number') return item;
      const [object, { data, fault }] = [objects[next], results[next++]];
      return fault ? failureOf(fault) : { object, data };
    });
    // Earlier messages of one request would be overwritten at once.
    for (const { object } of outcomes.filter((outcome) => 'object' in outcome).slice(-RING_MESSAGES)) {
      this.announce(association, service === 'read' ? 'RE' : 'WR', object);
    }
    this.respond(
      association,
      invokeId,
      service === 'read'
        ? {
            service,
            access: echo,
            results: outcomes.map((one) => ('object' in one ? valueOf(one.object, one.data) : one)),
          }
        : { service, results: outcomes.map((one) => ('object' in one ? 'written' : one)) },
    );
  }

  private describeVariable(association: Association, invokeId: number, variable: MmsVariable): void {
    if ('unnamed' in variable) return this.fail(association, invokeId, MMS_ERROR.accessUnsupported);
    const object = findObject(this.firmware.config, variable, viewpointOf(association));
    if (!object) return this.fail(association, invokeId, MMS_ERROR.objectNonExistent);
    if (nestingOf(object.type) > association.nesting)
      return this.fail(association, invokeId, MMS_ERROR.typeUnsupported);
    this.announce(association, 'GV', object);
    this.respond(association, invokeId, { service: 'getVariableAccessAttributes', type: object.type });
  }

  /** An addition: the real module has no GetNameList, and today's clients browse with it. */
  private listNames(association: Association, invokeId: number, request: Request<'getNameList'>): void {
    const { objects, types } = this.firmware.config;
    const { objectClass, of, after = '' } = request;
    if (of.scope === 'domain') return this.fail(association, invokeId, MMS_ERROR.objectNonExistent);
    let all: string[] = [];
    if (objectClass === MMS_OBJECT_CLASS.namedVariable) {
      all = objects
        .filter((object) => isInScope(object, of.scope, viewpointOf(association)))
        .map(({ name }) => name);
    } else if (objectClass === MMS_OBJECT_CLASS.namedType && of.scope === 'vmd') {
      all = types.flatMap(({ name }) => name ?? []);
    }
    const remaining = all.filter((name) => name > after).sort();
    let room = association.terms.pduBytes - RESPONSE_OVERHEAD_BYTES;
    const names = remaining.filter((name) => (room -= name.length + 2) >= 0);
    this.respond(association, invokeId, {
      service: 'getNameList',
      names,
      more: names.length < remaining.length,
    });
  }

  private announce(association: Association, service: 'RE' | 'WR' | 'GV', object: MapObject): void {
    this.firmware.indicate(association, service, object.index, object.typeIndex);
    this.firmware.traceVariable(association, mmsNameOf(object), object);
  }

  private lookUp(association: Association, variable: MmsVariable): MapObject | MmsFailure {
    if ('unnamed' in variable) return mmsAccessError('object-access-unsupported');
    const object = findObject(this.firmware.config, variable, viewpointOf(association));
    if (!object) return mmsAccessError('object-non-existent');
    return nestingOf(object.type) > association.nesting ? mmsAccessError('type-unsupported') : object;
  }

  private objectsOf({ items }: PartnerRequest): MapObject[] {
    return items.flatMap((item) => this.firmware.config.objects.find(({ index }) => index === item) ?? []);
  }

  private respond(association: Association, invokeId: number, response: MmsResponse): void {
    const hex = encodeMms({ kind: 'response', invokeId, response });
    if (hex.length / 2 > association.terms.pduBytes) this.fail(association, invokeId, MMS_ERROR.pduSize);
    else this.network.send(association, { service: 'data', hex });
  }

  private fail(association: Association, invokeId: number, error: MmsProblem): void {
    this.network.sendPdu(association, { kind: 'error', invokeId, error });
  }
}

function viewpointOf({ terms, connection }: Association): { zs: number; connection: number | null } {
  return { zs: terms.zs, connection };
}

function failureOf(fault: AccessFault): MmsFailure {
  if (fault === 'guarded') return mmsAccessError('object-access-denied');
  return mmsAccessError(
    fault === 'busy' || fault === 'no-station' ? 'temporarily-unavailable' : 'invalid-address',
  );
}
