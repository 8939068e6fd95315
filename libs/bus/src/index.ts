export * from './bus';
export * from './calls';
export * from './environment';
export { hostDevices } from './host/host.module';
export * from './lane';
export * from './log';
export * from './mes';
export * from './probes';
export * from './service';
