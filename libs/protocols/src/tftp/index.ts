export * from './packets';
export * from './server';
