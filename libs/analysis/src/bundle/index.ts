export { BUNDLE_LIMITS, GIB, runIdSchema } from './format';
export * from './import';
export { Bundle } from './read';
export * from './write';
