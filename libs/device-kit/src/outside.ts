import type { EventData, TwinEvent } from '@plctwin/kernel';

/**
 * A real socket or port that belongs to a device. It lives in the device's service, outside the device's state, and
 * is opened only by a live run: what comes in becomes a recorded input, and what goes out is driven by committed
 * events. So a run replays with the equipment gone.
 */
export interface OutsideEnd {
  /** Each event of the device, once, in order, after it has been committed. */
  committed(event: TwinEvent): void;
  close(): Promise<void>;
}

export interface OutsideHost {
  /**
   * Records an action for the device. Inputs keep the order of the calls. The promise resolves once the input is
   * committed and never rejects, so an end that awaits it before it reads on is held to the twin's pace.
   */
  input(action: EventData): Promise<void>;
  /** Tells the operator something, such as a port that is taken. */
  warn(message: string): void;
}

/** Opens in the background and keeps trying by itself. Returns undefined if the config asks for no outside end. */
export type OpenOutsideEnd<Config> = (config: Config, host: OutsideHost) => OutsideEnd | undefined;
