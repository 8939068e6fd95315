import { constants } from 'node:os';

/** A signal would end the process without its `exit` listeners, which remove temporary files. */
export function exitInOrderOnSignal(): void {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const)
    process.once(signal, () => process.exit(128 + constants.signals[signal]));
}
