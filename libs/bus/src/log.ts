import type { LoggerService } from '@nestjs/common';
import { destination, type Logger, pino } from 'pino';

const REPEAT_AFTER_MS = 30_000;
const MAX_REMEMBERED = 1000;

export function messageOf(error: unknown): string {
  if (error instanceof AggregateError) return error.errors.map(messageOf).join('; ');
  return error instanceof Error ? error.message : String(error);
}

/** JSON lines on stderr. A warning that keeps coming, as in an outage, is written twice a minute. */
export class Log implements LoggerService {
  private readonly logger: Logger;
  private readonly warnedAtMs = new Map<string, number>();

  constructor(service: string, level: string) {
    const formatters = { level: (label: string) => ({ level: label }) };
    this.logger = pino(
      { level, base: { service }, formatters, timestamp: pino.stdTimeFunctions.isoTime },
      destination(2),
    );
  }

  /** Nest's own reports of its start. */
  log(message: unknown): void {
    this.logger.debug(messageOf(message));
  }

  info(message: string): void {
    this.logger.info(message);
  }

  warn(problem: unknown): void {
    const message = messageOf(problem);
    const nowMs = performance.now();
    if (nowMs - (this.warnedAtMs.get(message) ?? -Infinity) < REPEAT_AFTER_MS) return;
    if (this.warnedAtMs.size === MAX_REMEMBERED) this.warnedAtMs.clear();
    this.warnedAtMs.set(message, nowMs);
    this.logger.warn(message);
  }

  error(problem: unknown): void {
    this.logger.error(problem instanceof Error ? { stack: problem.stack } : {}, messageOf(problem));
  }
}
