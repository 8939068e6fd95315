export * from './requester';
export * from './responder';
export * from './telegram';
