export * from './audit';
export * from './findings';
export { keptDigest, type KeptHead, keptHeadIn } from './kept-head';
