export * from './block';
export * from './events';
export type { ReceiveFault3964, SendFault3964 } from './faults';
export * from './procedure';
export { type Outcome3964, type Settings3964, type State3964, state3964, type User3964 } from './station';
