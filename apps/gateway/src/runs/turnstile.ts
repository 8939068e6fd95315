import { ServiceUnavailableException } from '@nestjs/common';

/** Lets a few pieces of work run at a time. A bounded number wait, in order, and the rest are refused. */
export class Turnstile {
  private running = 0;
  private readonly waiting = new Set<() => void>();

  constructor(
    private readonly what: string,
    private readonly maxRunning: number,
    private readonly maxWaiting: number,
  ) {}

  async pass<T>(work: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    signal?.throwIfAborted();
    if (this.running < this.maxRunning) this.running++;
    else await this.wait(signal);
    try {
      return await work();
    } finally {
      const [next] = this.waiting as Iterable<(() => void) | undefined>;
      if (next) next();
      else this.running--;
    }
  }

  private wait(signal?: AbortSignal): Promise<void> {
    if (this.waiting.size >= this.maxWaiting)
      throw new ServiceUnavailableException(
        `${this.maxWaiting} ${this.what} are already waiting; try again later`,
      );
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        this.waiting.delete(enter);
        reject(signal?.reason as Error);
      };
      const enter = (): void => {
        this.waiting.delete(enter);
        signal?.removeEventListener('abort', leave);
        resolve();
      };
      this.waiting.add(enter);
      signal?.addEventListener('abort', leave, { once: true });
    });
  }
}
