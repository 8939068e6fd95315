import type { IncomingMessage, ServerResponse } from 'node:http';
import { collectDefaultMetrics, Registry } from 'prom-client';
import { messageOf } from './log';

const CHECK_TIMEOUT_MS = 1500;

/** Says why the service is not ready, by returning or throwing the reason. */
export type ReadinessCheck = () => Promise<unknown> | string | undefined;

/** /healthz, /readyz and /metrics, which every service has. */
export class Probes {
  readonly metrics = new Registry();
  private readonly checks = new Map<string, ReadinessCheck>();

  constructor() {
    collectDefaultMetrics({ register: this.metrics, eventLoopMonitoringPrecision: 200 });
  }

  require(name: string, check: ReadinessCheck): void {
    this.checks.set(name, check);
  }

  /** A request handler for node:http and for Express. */
  readonly handle = (request: IncomingMessage, response: ServerResponse, next?: () => void): void => {
    const send = (status: number, text: string, type = 'text/plain; charset=utf-8'): void =>
      void response.writeHead(status, { 'content-type': type }).end(text);
    const path = request.url?.split('?')[0];
    if (path === '/healthz') send(200, 'ok\n');
    else if (path === '/readyz')
      void this.reasons().then((reasons) => send(reasons ? 503 : 200, reasons || 'ready\n'));
    else if (path === '/metrics')
      void this.metrics.metrics().then((text) => send(200, text, this.metrics.contentType));
    else if (next) next();
    else send(404, 'not found\n');
  };

  private async reasons(): Promise<string> {
    const lines = [...this.checks].map(async ([name, check]) => {
      const late = new Promise((resolve) => setTimeout(resolve, CHECK_TIMEOUT_MS, 'no answer').unref());
      const reason = await Promise.race([Promise.resolve().then(check), late]).catch(messageOf);
      return typeof reason === 'string' ? `${name}: ${reason}\n` : '';
    });
    return (await Promise.all(lines)).join('');
  }
}
