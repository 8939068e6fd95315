export * from './command';
export * from './identification';
export * from './message';
export * from './refusals';
