export * from './story-lines';
export * from './why';
