export { L1_FORMAT } from './line';
export * from './master';
export * from './slave';
export { emitL1Frame, L1_EVENTS, type L1Outcome, type L1Station, type L1User } from './station';
export {
  decodeL1,
  encodeL1,
  L1_BROADCAST,
  L1_LAST_SLAVE,
  L1_MASTER,
  L1_MAX_BYTES,
  l1StationName,
} from './telegram';
