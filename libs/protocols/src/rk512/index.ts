export * from './telegram';
