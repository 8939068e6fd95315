export * from './events';
export * from './format';
export * from './medium';
export * from './messages';
export type { UartWatch } from './receiver';
export * from './uart';
