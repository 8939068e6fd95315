import { connect, type Socket } from 'node:net';
import { toHex } from '@plctwin/device-kit';
import {
  type AcsePrimitive,
  decodeMms,
  encodeMms,
  type InvalidMmsPdu,
  IsoConnection,
  isoState,
  MMS_PARAMETER_BIT,
  type MmsPdu,
  type MmsRequest,
  type MmsTerms,
  rfc1006State,
} from '@plctwin/protocols';

export const CLIENT_TERMS: MmsTerms = {
  pduBytes: 8192,
  outstandingCalling: 16,
  outstandingCalled: 16,
  nesting: 5,
  version: 1,
  parameters: Object.values(MMS_PARAMETER_BIT),
  services: [],
};

/** An MMS client on a real socket to loopback, one request at a time. The benchmark and the end-to-end test share it. */
export class MmsClient {
  private readonly socket: Socket;
  private readonly layers: IsoConnection;
  private waiting?: { resolve(answer: AcsePrimitive): void; reject(error: Error): void };
  private invokeId = 0;

  private constructor(port: number) {
    const fail = (reason: string): void => this.waiting?.reject(new Error(reason));
    this.socket = connect(port, '127.0.0.1', () => this.layers.call()).setNoDelay(true);
    this.layers = new IsoConnection(isoState('caller', rfc1006State()), {
      nowUs: () => 0,
      transmit: (packet) => this.socket.write(packet),
      connected: () =>
        this.layers.send({
          service: 'associate',
          hex: encodeMms({ kind: 'initiate-request', terms: CLIENT_TERMS }),
        }),
      indicate: (answer) => this.waiting?.resolve(answer),
      failed: fail,
    });
    this.socket.on('data', (bytes) => this.layers.receive(toHex(bytes)));
    this.socket.on('error', ({ message }) => fail(message));
    this.socket.on('close', () => fail('the socket closed'));
  }

  static async associate(port: number): Promise<MmsClient> {
    const client = new MmsClient(port);
    const { service } = await client.answer();
    if (service !== 'accept') throw new Error(`The module answered the call with "${service}"`);
    return client;
  }

  async request(request: MmsRequest): Promise<MmsPdu | InvalidMmsPdu> {
    this.layers.send({
      service: 'data',
      hex: encodeMms({ kind: 'request', invokeId: ++this.invokeId, request }),
    });
    return decodeMms((await this.answer()).hex);
  }

  close(): void {
    this.socket.destroy();
  }

  private answer(): Promise<AcsePrimitive> {
    return new Promise((resolve, reject) => (this.waiting = { resolve, reject }));
  }
}
