export * from './3964';
export * from './buep03e';
export * from './buep19e';
export * from './ethernet';
export * from './rk512';
export * from './serial';
export * from './sinec-l1';
