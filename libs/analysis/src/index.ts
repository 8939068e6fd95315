export * from './replay';
export * from './stored-run';
