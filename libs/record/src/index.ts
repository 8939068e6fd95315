export * from './calendar';
export * from './chain';
export * from './event-json';
export * from './journal-contract';
export * from './run';
export * from './snapshot-policy';
export * from './state-codec';
export * from './version';
