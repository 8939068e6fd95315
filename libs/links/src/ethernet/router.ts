import { deviceType, type Model, type View } from '@plctwin/device-kit';
import { type Context, MS, NEVER, SECOND } from '@plctwin/kernel';
import {
  decodeIcmp,
  DEFAULT_TTL,
  describeIcmp,
  encodeIcmp,
  ETHERNET,
  type EthernetMessage,
  factoryMac,
  formatIp,
  ICMP,
  ICMP_REDIRECT_FOR_HOST,
  ICMP_UNREACHABLE,
  icmpAbout,
  type IcmpMessage,
  inSameSubnet,
  IP_PROTOCOL,
  IpInterface,
  type IpInterfaceState,
  ipOption,
  type IpPacket,
  isIcmpFailure,
  LOCAL_MAC_PREFIX,
  newIpInterfaceState,
  type Subnet,
  subnetOption,
} from '@plctwin/protocols';
import * as z from 'zod';

const HANDLING_US = MS;
const ARP_LIFETIME_US = 120 * SECOND;

interface Route extends Subnet {
  /** Which of the router's ports. */
  readonly out: number;
  /** The next router; absent for a subnet on that port. */
  readonly via?: number;
}

interface RouterConfig {
  readonly ports: readonly (Subnet & { readonly mac: string })[];
  /** The longest mask first. */
  readonly routes: readonly Route[];
}

interface RouterState {
  readonly ports: IpInterfaceState[];
  started: boolean;
  on: boolean;
}

const actionSchema = z.strictObject({ switch: z.enum(['power-off', 'power-on']) });
type RouterAction = z.output<typeof actionSchema>;

/** RFC 1812, as far as a station behind it can tell. */
class RouterModel implements Model<RouterState, EthernetMessage, RouterAction> {
  private readonly ports: readonly IpInterface[];

  constructor(
    private readonly config: RouterConfig,
    readonly state: RouterState = { ports: config.ports.map(newIpInterfaceState), started: false, on: true },
  ) {
    this.ports = config.ports.map(
      ({ ip, mac }, index) =>
        new IpInterface(
          { port: String(index), ip, mac, arpLifetimeUs: ARP_LIFETIME_US, staticArp: [] },
          state.ports[index],
        ),
    );
  }

  dueUs(): number {
    return this.state.started ? this.ports.reduce((dueUs, port) => Math.min(dueUs, port.dueUs()), NEVER) : 0;
  }

  wake(context: Context): void {
    if (!this.state.started) for (const port of this.ports) port.listen(context);
    this.state.started = true;
    for (const packet of this.ports.flatMap((port) => port.wake(context.nowUs)))
      this.complain(packet, icmpAbout(packet, ICMP.unreachable, ICMP_UNREACHABLE.host), context);
  }

  input(action: RouterAction, context: Context): void {
    this.wake(context);
    this.state.on = action.switch === 'power-on';
    if (!this.state.on) for (const port of this.state.ports) Object.assign(port, newIpInterfaceState());
  }

  receive(port: string, message: EthernetMessage, context: Context): void {
    if (message.kind !== 'frame' || !this.state.on) return;
    const packet = this.ports[Number(port)].receive(message.frame, context);
    if (!packet) return;
    if (this.config.ports.some(({ ip }) => ip === packet.destination)) this.answer(packet, context);
    else this.forward(packet, Number(port), message.frame.detail, context);
  }

  view(): View {
    const rows = this.config.routes.map(({ ip, mask, out, via }) => [
      formatIp(ip & mask),
      formatIp(mask),
      out,
      via === undefined ? '' : formatIp(via),
    ]);
    return {
      status: this.state.on ? 'routing' : 'off',
      tables: [{ title: 'Routes', columns: ['network', 'mask', 'port', 'next router'], rows }],
    };
  }

  private forward(packet: IpPacket, arrivedAt: number, detail: string, context: Context): void {
    const complain = (type: number, code: number, argument?: number): void =>
      this.complain(packet, icmpAbout(packet, type, code, argument), context);
    const route = this.routeTo(packet.destination);
    if (!route) return complain(ICMP.unreachable, ICMP_UNREACHABLE.network);
    if (packet.ttl <= 1) return complain(ICMP.timeExceeded, 0);
    const nextHop = route.via ?? packet.destination;
    if (route.out === arrivedAt && inSameSubnet(packet.source, nextHop, this.config.ports[arrivedAt].mask))
      complain(ICMP.redirect, ICMP_REDIRECT_FOR_HOST, nextHop);
    this.ports[route.out].send(nextHop, { ...packet, ttl: packet.ttl - 1 }, detail, context);
  }

  private answer(packet: IpPacket, context: Context): void {
    if (packet.protocol !== IP_PROTOCOL.icmp)
      return this.complain(packet, icmpAbout(packet, ICMP.unreachable, ICMP_UNREACHABLE.port), context);
    const echo = decodeIcmp(packet.body);
    if (echo?.type === ICMP.echoRequest)
      this.sendIcmp(packet.source, { ...echo, type: ICMP.echoReply }, context, packet.destination);
  }

  /** There is never a complaint about a complaint. */
  private complain(packet: IpPacket, message: IcmpMessage, context: Context): void {
    const [type] = packet.body;
    if (packet.protocol === IP_PROTOCOL.icmp && (isIcmpFailure(type) || type === ICMP.redirect)) return;
    this.sendIcmp(packet.source, message, context);
  }

  private sendIcmp(destination: number, message: IcmpMessage, context: Context, from?: number): void {
    const route = this.routeTo(destination);
    if (!route) return;
    const source = from ?? this.config.ports[route.out].ip;
    const body = encodeIcmp(message);
    const packet = { source, destination, protocol: IP_PROTOCOL.icmp, id: 0, ttl: DEFAULT_TTL, body };
    const detail = `to ${formatIp(destination)}, ${describeIcmp(message)}`;
    this.ports[route.out].send(route.via ?? destination, packet, detail, context);
  }

  private routeTo(destination: number): Route | undefined {
    return this.config.routes.find(({ ip, mask }) => inSameSubnet(ip, destination, mask));
  }
}

export const Router = deviceType({
  name: 'router',
  section: 'devices',
  service: 'link',
  summary: 'An IP router: the default gateway between Ethernet links.',
  options: z.strictObject({
    ports: z
      .array(subnetOption)
      .min(1)
      .max(16)
      .describe('The address and mask of port .0, .1 and so on, as in 142.2.1.100/16'),
    routes: z
      .array(z.strictObject({ to: subnetOption, via: ipOption }))
      .max(256)
      .default([])
      .describe('Networks behind other routers; 0.0.0.0/0 is every network'),
  }),
  events: [],
  wire({ ports }, wiring) {
    ports.forEach((_, index) => wiring.socket(ETHERNET, String(index), { handlingUs: HANDLING_US }));
  },
  configure({ ports, routes }, { name, problem }): RouterConfig {
    const distant = routes.map(({ to, via }, index) => {
      const out = ports.findIndex(({ ip, mask }) => inSameSubnet(ip, via, mask));
      if (out < 0)
        problem(['routes', index, 'via'], `${formatIp(via)} is in the subnet of none of its ports`);
      return { ...to, out, via };
    });
    return {
      ports: ports.map((port, index) => ({ ...port, mac: factoryMac(`${name}.${index}`, LOCAL_MAC_PREFIX) })),
      routes: [...ports.map((port, out) => ({ ...port, out })), ...distant].sort((a, b) => b.mask - a.mask),
    };
  },
  actions: () => actionSchema,
  create: (config, saved?: RouterState) => new RouterModel(config, saved),
});
