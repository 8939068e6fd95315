import { randomInt } from 'node:crypto';
import { createServer } from 'node:net';

/**
 * The preferred port if it is free, and otherwise another. That one lies below the range from which the system serves
 * outgoing connections, so it is still free when its server restarts.
 */
export async function freePort(preferred?: number, host = '127.0.0.1'): Promise<number> {
  for (let port = preferred ?? anyPort(); ; port = anyPort()) {
    if (await isFree(port, host)) return port;
  }
}

function anyPort(): number {
  return randomInt(20_000, 32_000);
}

function isFree(port: number, host: string): Promise<boolean> {
  return new Promise((resolve, reject) => {
    const server = createServer();
    server.once('error', (error: NodeJS.ErrnoException) =>
      error.code === 'EADDRINUSE' ? resolve(false) : reject(error),
    );
    server.listen(port, host, () => server.close(() => resolve(true)));
  });
}
