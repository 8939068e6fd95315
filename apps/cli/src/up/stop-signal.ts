import { FAILED, onReaderLeaving } from '../output';

/** npm hands a Ctrl-C on to its child, which has already had it from the terminal, so a prompt second one is no order. */
const NOTICE_MS = 3000;
const GIVE_UP_MS = 60_000;

/** Aborts when the user wants the twin to stop. If stopping then takes too long, or they insist, the process ends. */
export function stopSignal(): AbortSignal {
  const stopping = new AbortController();
  let mayInsist = false;
  const stop = (): void => {
    if (mayInsist) giveUp();
    if (stopping.signal.aborted) return;
    stopping.abort();
    setTimeout(() => {
      mayInsist = true;
      console.error('Still storing and stopping. Ctrl-C again gives up.');
    }, NOTICE_MS).unref();
    setTimeout(giveUp, GIVE_UP_MS).unref();
  };
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, stop);
  onReaderLeaving(() => stopping.signal.aborted || stop());
  return stopping.signal;
}

/** The services and servers end with this process. */
function giveUp(): never {
  console.error(
    'error: stopped without finishing; all that was committed is kept, and --resume carries on from there',
  );
  process.exit(FAILED);
}
