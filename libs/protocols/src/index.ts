export * from './buep03e';
export * from './buep19e';
export * from './ethernet';
export * from './serial';
