export * from './commands';
export * from './formatted-output';
export * from './interpreter';
