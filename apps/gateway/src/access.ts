import { createHash, timingSafeEqual } from 'node:crypto';
import type { Request, RequestHandler } from 'express';
import type { GatewayEnvironment } from './environment';

const LOOPBACK = /^(localhost|127(\.\d{1,3}){3}|\[?::1\]?)$/i;

/**
 * Who may do what over HTTP. Changing anything needs the token, and so does reading unless the gateway listens on
 * loopback. There, the Host check stops a site that points its own name at 127.0.0.1, and the Origin check stops
 * any other site's scripts and forms.
 */
export function accessControl({ PLCTWIN_HTTP, PLCTWIN_TOKEN }: GatewayEnvironment): RequestHandler {
  const onLoopback = LOOPBACK.test(PLCTWIN_HTTP.host);
  const expected = digest(PLCTWIN_TOKEN);
  return (request, response, next) => {
    const refuse = (status: number, error: string): void => void response.status(status).json({ error });
    response.set('x-content-type-options', 'nosniff');
    if (onLoopback && !LOOPBACK.test(request.hostname ?? ''))
      return refuse(403, 'this twin answers only to a loopback name');
    if (isFromAnotherSite(request)) return refuse(403, 'requests from other sites are refused');
    if (onLoopback && (request.method === 'GET' || request.method === 'HEAD')) return next();
    const token = /^Bearer (.+)$/i.exec(request.headers.authorization ?? '')?.[1];
    if (token !== undefined && timingSafeEqual(digest(token), expected)) return next();
    response.set('www-authenticate', 'Bearer');
    refuse(401, 'this needs the token, as "Authorization: Bearer <token>"');
  };
}

function isFromAnotherSite({ headers: { origin, host } }: Request): boolean {
  return origin !== undefined && (!URL.canParse(origin) || new URL(origin).host !== host);
}

function digest(token: string): Buffer {
  return createHash('sha256').update(token).digest();
}
