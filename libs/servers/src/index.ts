export * from './child';
export * from './data-folder';
export * from './embedded-nats';
export * from './embedded-postgres';
export * from './free-port';
export * from './nats-binary';
export * from './store-access';
