export * from './capture';
export { class4Addressee, class4State, describeClass4 } from './class4';
export * from './connection';
export { rfc1006State } from './rfc1006';
export { ACSE_SERVICES, type AcseService } from './session';
