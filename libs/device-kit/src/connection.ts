/**
 * How devices are joined. One side offers a socket (a CPU's backplane, a serial port) and the other plugs into it
 * (a module, a link). Each side has traits that the other may read, and the medium derives the latencies from them.
 */
export interface Medium<SocketTraits = unknown, PlugTraits = unknown> {
  /** As it reads in "packer has no serial port". */
  readonly noun: string;
  /** A backplane takes many plugs, and then calls each port by the name of the device on it. */
  readonly shared?: boolean;
  /** Above zero, and as long as the hardware truly allows: latency is what lets devices run side by side. */
  latencyUs(socket: SocketTraits, plug: PlugTraits): { toSocket: number; toPlug: number };
}

/** A place in a device's entry in the plant file, such as `['ends', 1]`. */
export type KeyPath = readonly (string | number)[];

export interface Wiring {
  /** A bare device name means the first socket that it offers on that medium. */
  socket<S>(medium: Medium<S, never>, port: string, traits: S): void;
  /** `target` is `device` or `device.port`, as written at `key`; `port` is what this device calls the connection. */
  plug<P>(medium: Medium<never, P>, plug: { target: string; key: KeyPath; port: string; traits: P }): void;
}

export interface Connection<SocketTraits = unknown, PlugTraits = unknown> {
  /** The name under which this device sends and receives on it. */
  readonly port: string;
  /** The device at the other end. */
  readonly peer: string;
  readonly socket: SocketTraits;
  readonly plug: PlugTraits;
}
