import { createHash, createHmac, timingSafeEqual } from 'node:crypto';
import type { Request, RequestHandler } from 'express';
import { sendSignInPage } from './console/sign-in-page';
import type { GatewayEnvironment } from './environment';

const LOOPBACK = /^(localhost|127(\.\d{1,3}){3}|\[?::1\]?)$/i;
export const SESSION_PATH = '/api/session';

/**
 * Who may do what over HTTP. Changing anything needs the token, and so does reading unless the gateway listens on
 * loopback. There, the Host check stops a site that points its own name at 127.0.0.1, and the Origin check stops
 * any other site's scripts and forms.
 *
 * A browser cannot put the token on a page load or an event stream, so off loopback it trades the token for a cookie.
 * Cookies also go to a host's other ports, and that is why this one is not the token and lets its holder only read.
 */
export function accessControl({
  PLCTWIN_HTTP,
  PLCTWIN_TOKEN,
}: Pick<GatewayEnvironment, 'PLCTWIN_HTTP' | 'PLCTWIN_TOKEN'>): RequestHandler {
  const onLoopback = LOOPBACK.test(PLCTWIN_HTTP.host);
  const derived = (use: string): string => createHmac('sha256', PLCTWIN_TOKEN).update(use).digest('hex');
  const cookie = { name: `plctwin-${derived('name').slice(0, 8)}`, value: derived('reader') };
  return (request, response, next) => {
    const refuse = (status: number, error: string): void => void response.status(status).json({ error });
    response.set('x-content-type-options', 'nosniff');
    if (onLoopback && !LOOPBACK.test(request.hostname ?? ''))
      return refuse(403, 'this twin answers only to a loopback name');
    if (isFromAnotherSite(request)) return refuse(403, 'requests from other sites are refused');
    const isReading = request.method === 'GET' || request.method === 'HEAD';
    if (isReading && (onLoopback || matches(cookieOf(request, cookie.name), cookie.value))) return next();
    if (matches(/^Bearer (.+)$/i.exec(request.headers.authorization ?? '')?.[1], PLCTWIN_TOKEN)) {
      if (!onLoopback && request.path === SESSION_PATH) {
        const secure = request.headers.origin?.startsWith('https:');
        if (request.method === 'DELETE') response.clearCookie(cookie.name);
        else response.cookie(cookie.name, cookie.value, { httpOnly: true, sameSite: 'lax', secure });
      }
      return next();
    }
    response.set('www-authenticate', 'Bearer');
    if (isReading && request.accepts('json', 'html') === 'html')
      return sendSignInPage(response, SESSION_PATH);
    refuse(401, 'this needs the token, as "Authorization: Bearer <token>"');
  };
}

/** Images and scripts carry no Origin, but browsers say whose they are. Following a link is fine. */
function isFromAnotherSite({ headers }: Request): boolean {
  const { origin, host, 'sec-fetch-site': site, 'sec-fetch-dest': destination } = headers;
  if ((site === 'cross-site' || site === 'same-site') && destination !== 'document') return true;
  return origin !== undefined && (!URL.canParse(origin) || new URL(origin).host !== host);
}

function cookieOf({ headers }: Request, name: string): string | undefined {
  return new RegExp(`(?:^|; )${name}=(\\w+)`).exec(headers.cookie ?? '')?.[1];
}

function matches(given: string | undefined, secret: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return given !== undefined && timingSafeEqual(digest(given), digest(secret));
}
