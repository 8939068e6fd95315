import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import type { OpenOutsideEnd } from '@plctwin/device-kit';
import type { TcpConfig } from '@plctwin/peripherals';
import { Bridge } from './bridge';
import { Telnet } from './telnet';

/** Half-open, so that what a peer sent before it closed still reaches the line. */
const SOCKET_OPTIONS = { allowHalfOpen: true, noDelay: true, keepAlive: true, keepAliveInitialDelay: 10_000 };
/** How long a client that has finished sending, as `printf ... | nc` does, is still given answers. */
const LINGER_MS = 2000;

export const openTcpEnd: OpenOutsideEnd<TcpConfig> = (config, host) => {
  const bridge = new Bridge(host);
  const { role, address } = config;

  const carry = (socket: Socket): Promise<void> => {
    const telnet = new Telnet(config.telnet, bridge.writerTo(socket));
    telnet.open(role);
    return bridge.carry(socket, telnet);
  };

  // The newest client takes over, so that one that has vanished without a word cannot block the port.
  const listen = async (signal: AbortSignal): Promise<void> => {
    const server = createServer(SOCKET_OPTIONS, async (socket) => {
      await carry(socket);
      setTimeout(() => socket.destroy(), LINGER_MS).unref();
    });
    try {
      await once(server.listen(address), 'close', { signal });
    } finally {
      server.close();
    }
  };

  const call = async (signal: AbortSignal): Promise<void> => {
    const socket = connect({ ...address, ...SOCKET_OPTIONS });
    try {
      await once(socket, 'connect', { signal });
      await carry(socket);
    } finally {
      socket.destroy();
    }
  };

  const place = `${address.host}:${address.port}`;
  const running =
    role === 'listen'
      ? bridge.keepTrying(`listen on ${place}`, listen)
      : bridge.keepTrying(`connect to ${place}`, call);
  return {
    committed: (event) => bridge.committed(event),
    close: () => {
      bridge.close();
      return running;
    },
  };
};
