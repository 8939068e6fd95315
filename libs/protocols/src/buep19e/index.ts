export * from './command';
export * from './identification';
export * from './link';
export * from './message';
export * from './refusals';
