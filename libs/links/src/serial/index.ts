export * from './damage-event';
export * from './disturbance';
export * from './link';
export * from './path';
export * from './waveform';
