import { createParamDecorator, type ExecutionContext, HttpException } from '@nestjs/common';
import type { Response } from 'express';

/** What proxies log for a client that has closed its request. Nobody is left to receive it. */
const CLIENT_LEFT = 499;

/** A route's parameter: a signal that is aborted when the client goes away. */
export const Leaving = createParamDecorator((_: unknown, context: ExecutionContext): AbortSignal => {
  const response = context.switchToHttp().getResponse<Response>();
  const controller = new AbortController();
  const abort = (): void => controller.abort(new HttpException('the client left', CLIENT_LEFT));
  if (response.closed) abort();
  else response.once('close', abort);
  return controller.signal;
});
