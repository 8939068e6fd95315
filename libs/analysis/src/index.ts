export * from './answers';
export * from './cursor';
export * from './effort';
export * from './events';
export * from './playback';
export * from './replay';
export * from './stored-run';
export * from './times';
