export * from './addresses';
export * from './medium';
