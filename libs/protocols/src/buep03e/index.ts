export * from './commands';
export * from './formatted-output';
