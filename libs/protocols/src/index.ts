export * from './ethernet';
export * from './serial';
