import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException, HttpStatus } from '@nestjs/common';
import { type Log, messageOf } from '@plctwin/bus';
import { BadInput } from '@plctwin/device-kit';
import type { Response } from 'express';
import { tooLarge } from './mes/commands.service';

/** Every failure is answered as `{"error": cause}`. */
@Catch()
export class ErrorFilter implements ExceptionFilter {
  constructor(private readonly log: Log) {}

  catch(error: unknown, host: ArgumentsHost): void {
    const response = host.switchToHttp().getResponse<Response>();
    const [status, cause] = this.answerTo(error);
    if (response.headersSent) response.destroy();
    else response.status(status).json({ error: cause });
  }

  private answerTo(error: unknown): [status: number, cause: string] {
    if (error instanceof HttpException) return [error.getStatus(), error.message];
    if (error instanceof BadInput) return [HttpStatus.BAD_REQUEST, error.message];
    // Express's body parser marks its refusals with a status.
    const { status, limit } = error as { status?: number; limit?: number };
    if (status === HttpStatus.PAYLOAD_TOO_LARGE) return [status, tooLarge(limit)];
    if (status !== undefined && status < 500) return [status, messageOf(error)];
    this.log.warn(error);
    return [
      HttpStatus.SERVICE_UNAVAILABLE,
      "the twin cannot answer just now; the gateway's log has the cause",
    ];
  }
}
