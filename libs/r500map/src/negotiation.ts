import {
  MMS_ERROR,
  MMS_MAX_NESTING,
  MMS_PARAMETER_BIT,
  MMS_SERVICE_BIT,
  type MmsPdu,
  type MmsProblem,
  type MmsTerms,
} from '@plctwin/protocols';
import { MIN_PDU_BYTES } from './limits';
import type { Association } from './state';

/** The terms of an Initiate. Each side states its limits, and the lower one holds. */

const VERSION = 1;
const PARAMETERS: readonly number[] = Object.values(MMS_PARAMETER_BIT);
/** A bit says that the module takes the service. It only sends Information Reports (R500MAP manual, 5.2). */
const SERVICES = Object.values(MMS_SERVICE_BIT).filter((bit) => bit !== MMS_SERVICE_BIT.informationReport);

export function initiateRequest({ terms: { pduBytes, outstanding } }: Association): MmsPdu {
  const limits = {
    pduBytes,
    outstandingCalling: outstanding,
    outstandingCalled: outstanding,
    nesting: MMS_MAX_NESTING,
  };
  return {
    kind: 'initiate-request',
    terms: { ...limits, version: VERSION, parameters: PARAMETERS, services: SERVICES },
  };
}

/** Why the partner's terms cannot be worked with, if they cannot. */
export function objectionTo({ pduBytes = Infinity, outstandingCalling }: MmsTerms): MmsProblem | undefined {
  if (pduBytes < MIN_PDU_BYTES) return MMS_ERROR.segmentInsufficient;
  return outstandingCalling === 0 ? MMS_ERROR.callingOutstandingInsufficient : undefined;
}

/** Lowers the association's limits to the partner's, and returns what is then agreed. */
export function agree(association: Association, theirs: MmsTerms): MmsTerms {
  const ours = association.terms;
  const agreed = {
    pduBytes: Math.min(ours.pduBytes, theirs.pduBytes ?? Infinity),
    outstandingCalling: Math.min(ours.outstanding, theirs.outstandingCalling),
    outstandingCalled: Math.min(ours.outstanding, theirs.outstandingCalled),
    nesting: Math.min(MMS_MAX_NESTING, theirs.nesting ?? Infinity),
    version: Math.min(VERSION, theirs.version),
    parameters: PARAMETERS.filter((bit) => theirs.parameters.includes(bit)),
    services: SERVICES,
  };
  const isCaller = association.iso.role === 'caller';
  const outstanding = isCaller ? agreed.outstandingCalling : agreed.outstandingCalled;
  association.terms = { ...ours, pduBytes: agreed.pduBytes, outstanding };
  association.partnerOutstanding = isCaller ? agreed.outstandingCalled : agreed.outstandingCalling;
  association.nesting = agreed.nesting;
  return agreed;
}
