export * from './event-page';
export * from './moments';
export * from './selection';
export * from './stream';
export * from './tags';
export * from './timeline';
export * from './trends';
