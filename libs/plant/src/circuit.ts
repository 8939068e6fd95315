import { type Connection, type KeyPath, type Medium, suggestion } from '@plctwin/device-kit';
import type { CellLayout } from '@plctwin/kernel';
import type { Entry } from './plant-file';

/** A round costs the square of a cell's size. */
export const MAX_DEVICES_PER_CELL = 512;

interface Socket {
  readonly medium: Medium;
  readonly port: string;
  readonly traits: unknown;
  takenBy?: string;
}

interface Plug {
  readonly medium: Medium;
  readonly target: string;
  readonly key: KeyPath;
  readonly port: string;
  readonly traits: unknown;
}

interface Joint extends Connection {
  readonly medium: Medium;
  readonly peerPort: string;
  readonly latencyUs: number;
}

interface Node {
  readonly entry: Entry;
  readonly place: number;
  readonly sockets: Socket[];
  readonly plugs: Plug[];
  readonly joints: Joint[];
}

/** Puts every plug into its socket, and finds the cells that result. */
export class Circuit {
  private readonly nodes = new Map<string, Node>();

  constructor(entries: readonly Entry[]) {
    for (const entry of entries) {
      const node: Node = { entry, place: this.nodes.size, sockets: [], plugs: [], joints: [] };
      this.nodes.set(entry.name, node);
      if (entry.options === undefined) continue;
      entry.type?.wire(entry.options, {
        socket: (medium, port, traits) => node.sockets.push({ medium, port, traits }),
        plug: (medium, plug) => node.plugs.push({ medium, ...plug }),
      });
    }
    for (const node of this.nodes.values()) for (const plug of node.plugs) this.connect(node, plug);
  }

  connections<S, P>(device: string, medium: Medium<S, P>): Connection<S, P>[] {
    return this.node(device)
      .joints.filter((joint) => joint.medium === medium)
      .map(({ port, peer, socket, plug }) => ({ port, peer, socket: socket as S, plug: plug as P }));
  }

  /** Whether each of the device's plugs found its socket. */
  isPluggedIn(device: string): boolean {
    const { plugs, joints } = this.node(device);
    const ports = new Set(joints.map(({ port }) => port));
    return plugs.every(({ port }) => ports.has(port));
  }

  cells(): CellLayout[] {
    const placed = new Set<Node>();
    const cells: CellLayout[] = [];
    for (const first of this.nodes.values()) {
      if (placed.has(first)) continue;
      const members = new Set([first]);
      for (const member of members) {
        placed.add(member);
        for (const { peer } of member.joints) members.add(this.node(peer));
      }
      if (members.size > MAX_DEVICES_PER_CELL) {
        first.entry.problem(
          [],
          `its cell joins ${members.size} devices and links; the limit is ${MAX_DEVICES_PER_CELL}`,
        );
      }
      cells.push(layoutOf([...members].sort((a, b) => a.place - b.place)));
    }
    return cells;
  }

  private node(name: string): Node {
    return this.nodes.get(name) as Node;
  }

  private connect(node: Node, plug: Plug): void {
    const [name, port] = plug.target.split(/\.(.*)/s);
    const complain = (cause: string): void => node.entry.problem(plug.key, cause);
    const target = this.nodes.get(name);
    if (!target) return complain(`there is no device "${name}"${suggestion(name, this.nodes.keys())}`);
    if (target === node) return complain('it cannot be connected to itself');
    // The target's own faults have been reported, and its sockets are not known.
    if (target.entry.options === undefined) return;

    const { medium } = plug;
    const sockets = target.sockets.filter((socket) => socket.medium === medium);
    const socket = port === undefined ? sockets[0] : sockets.find((candidate) => candidate.port === port);
    if (sockets.length === 0) return complain(`${name} (${target.entry.type?.name}) has no ${medium.noun}`);
    if (!socket)
      return complain(
        `${name} has no ${medium.noun} "${port}"; it has ${sockets.map((s) => `${name}.${s.port}`).join(', ')}`,
      );
    if (socket.takenBy !== undefined)
      return complain(`${plug.target} is already connected to ${socket.takenBy}`);
    if (!medium.shared) socket.takenBy = node.entry.name;

    const socketPort = medium.shared ? node.entry.name : socket.port;
    const { toSocket, toPlug } = medium.latencyUs(socket.traits, plug.traits);
    const both = { medium, socket: socket.traits, plug: plug.traits };
    node.joints.push({ ...both, port: plug.port, peer: name, peerPort: socketPort, latencyUs: toSocket });
    target.joints.push({
      ...both,
      port: socketPort,
      peer: node.entry.name,
      peerPort: plug.port,
      latencyUs: toPlug,
    });
  }
}

function layoutOf(members: readonly Node[]): CellLayout {
  const devices = members.map(({ entry }) => entry.name);
  const indexOf = new Map(devices.map((name, index) => [name, index]));
  const wires = members.flatMap(({ joints }, from) =>
    joints.map(({ port, peer, peerPort, latencyUs }) => ({
      from,
      fromPort: port,
      to: indexOf.get(peer) as number,
      toPort: peerPort,
      latencyUs,
    })),
  );
  return { name: devices[0], devices, wires };
}
