export * from './actions';
export * from './change-log';
export * from './events';
export * from './generated-code';
export * from './scan';
export * from './tags';
export * from './trace';
