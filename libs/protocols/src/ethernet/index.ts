export * from './addresses';
export * from './icmp';
export * from './ip-host';
export * from './ip-interface';
export * from './medium';
export * from './packets';
