export * from './codes';
export { EXPONENT_BITS as MMS_EXPONENT_BITS, MMS_MAX_NESTING, type MmsData, type MmsType } from './data';
export * from './describe';
export * from './pdu';
export type {
  MmsAccess,
  MmsFailure,
  MmsName,
  MmsReport,
  MmsRequest,
  MmsResponse,
  MmsScope,
  MmsStatus,
  MmsVariable,
} from './services';
