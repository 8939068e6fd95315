import type { Context } from '@plctwin/kernel';
import type { IpHost } from '../ethernet';
import { BUEP_E_PORT, encodeBuepE } from './telegram';

/** As many as a cell has devices, so that no client that may still repeat its request is forgotten. */
const MAX_CLIENTS = 512;
/** A request this far behind a client's latest has been overtaken by it. One further behind is from a new client. */
const OVERTAKEN_WITHIN = 1024;

export interface BuepECall {
  readonly ip: number;
  readonly port: number;
  readonly sequence: number;
}

interface Client extends BuepECall {
  /** Null while the request is being carried out. */
  response: { hex: string; detail: string } | null;
}

export interface BuepEResponderState {
  /** The latest request of each client. */
  clients: Client[];
}

/** The PST's side. It keeps each client's latest response, so that a repeated request is answered and not executed. */
export class BuepEResponder {
  constructor(private readonly state: BuepEResponderState) {}

  /** The requests that have been admitted and not answered. */
  get open(): BuepECall[] {
    return this.state.clients.filter(({ response }) => response === null);
  }

  /** Whether the request is new, and so to be carried out. */
  admit(call: BuepECall, host: IpHost, context: Context): boolean {
    const { clients } = this.state;
    const at = clients.findIndex(({ ip, port }) => ip === call.ip && port === call.port);
    if (at >= 0) {
      const client = clients[at];
      if (client.sequence === call.sequence) this.send(client, ' (again)', host, context);
      if ((client.sequence - call.sequence) >>> 0 < OVERTAKEN_WITHIN) return false;
    }
    if (at >= 0 || clients.length === MAX_CLIENTS) clients.splice(Math.max(at, 0), 1);
    clients.push({ ip: call.ip, port: call.port, sequence: call.sequence, response: null });
    return true;
  }

  respond(call: BuepECall, body: readonly number[], detail: string, host: IpHost, context: Context): void {
    const client = this.keep(call, body, detail);
    if (client) this.send(client, '', host, context);
  }

  /** Keeps a response for the client's next repeat without sending it. A client that has moved on needs none. */
  keep({ ip, port, sequence }: BuepECall, body: readonly number[], detail: string): Client | undefined {
    const client = this.state.clients.find((c) => c.ip === ip && c.port === port && c.sequence === sequence);
    if (client)
      client.response = { hex: encodeBuepE({ kind: 'response', sequence, body }).toString('hex'), detail };
    return client;
  }

  private send({ ip, port, response }: Client, note: string, host: IpHost, context: Context): void {
    if (!response) return;
    const datagram = {
      sourcePort: BUEP_E_PORT,
      destinationPort: port,
      data: Buffer.from(response.hex, 'hex'),
    };
    host.sendUdp(ip, datagram, `BUEP-E ${response.detail}${note}`, context);
  }
}
