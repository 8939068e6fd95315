export * from '../../bench/live-twin';
