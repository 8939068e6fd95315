export { ProtocolViolation } from './ber';
export * from './capture';
export * from './connection';
export { ACSE_SERVICES, type AcseService } from './session';
