export * from './actions';
export * from './catalogue';
export { loadPlant } from './load-plant';
export * from './plant';
export * from './reference';
export * from './scenario';
export * from './simulation';
export * from './sources';
export * from './validation';
