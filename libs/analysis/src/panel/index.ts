export type { Verb } from './controls';
export * from './device-sheet';
export * from './fronts';
export type * from './pulse';
export * from './topology';
