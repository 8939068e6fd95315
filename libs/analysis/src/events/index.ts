export * from './event-page';
export * from './selection';
export * from './timeline';
export * from './trends';
