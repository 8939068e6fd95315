import { type Context, MS, NEVER, SECOND } from '@plctwin/kernel';
import type { IpHost } from '../ethernet';
import { BUEP_E_PORT, type BuepETelegram, encodeBuepE } from './telegram';

/** Doubling stops here, so that no setting leads past the range of virtual time. */
const MAX_WAIT_US = 3600 * SECOND;

/** COM-E manual, 2.6.1. */
export interface BuepERetransmission {
  readonly retransmissionMs: number;
  /** Repeats, so there is one transmission more. */
  readonly retransmissions: number;
  readonly doubling: boolean;
}

/** A request that waits for its response. `Tag` is JSON by which the owner remembers what it was for. */
export interface BuepEExchange<Tag> {
  readonly tag: Tag;
  readonly partner: number;
  readonly sequence: number;
  readonly hex: string;
  readonly detail: string;
  transmissions: number;
  dueUs: number;
}

export interface BuepERequesterState<Tag> {
  exchanges: BuepEExchange<Tag>[];
  /** It outlives a reset, or a partner would take the first new request for a repeat of an old one. */
  sequence: number;
}

export type BuepETimeout<Tag> =
  | { readonly kind: 'sent'; readonly tag: Tag; readonly isRepeat: boolean }
  /** The last repeat has had no response; with `no-arp`, it never found the partner's Ethernet address. */
  | { readonly kind: 'timeout' | 'no-arp'; readonly tag: Tag };

/** The AST's side: it sends a request again until it is answered. There is one exchange with a partner at a time. */
export class BuepERequester<Tag> {
  constructor(private readonly state: BuepERequesterState<Tag>) {}

  dueUs(): number {
    let dueUs = NEVER;
    for (const exchange of this.state.exchanges) dueUs = Math.min(dueUs, exchange.dueUs);
    return dueUs;
  }

  begin(
    partner: number,
    request: Omit<BuepETelegram, 'sequence'>,
    detail: string,
    tag: Tag,
    atUs: number,
  ): void {
    const sequence = (this.state.sequence = (this.state.sequence + 1) >>> 0);
    const hex = encodeBuepE({ sequence, ...request }).toString('hex');
    this.state.exchanges.push({ tag, partner, sequence, hex, detail, transmissions: 0, dueUs: atUs });
  }

  wake(host: IpHost, timing: BuepERetransmission, context: Context): BuepETimeout<Tag>[] {
    return this.state.exchanges
      .filter(({ dueUs }) => dueUs <= context.nowUs)
      .map((exchange) => {
        const { tag, partner, hex, detail, transmissions } = exchange;
        if (transmissions > timing.retransmissions) {
          this.end((other) => other === exchange);
          host.giveUp(partner);
          return { kind: host.canReach(partner, context.nowUs) ? 'timeout' : 'no-arp', tag };
        }
        const datagram = {
          sourcePort: BUEP_E_PORT,
          destinationPort: BUEP_E_PORT,
          data: Buffer.from(hex, 'hex'),
        };
        const repeat = transmissions > 0 ? ` (repeat ${transmissions})` : '';
        host.sendUdp(partner, datagram, `BUEP-E ${detail}${repeat}`, context);
        const waitUs = timing.retransmissionMs * MS * (timing.doubling ? 2 ** transmissions : 1);
        exchange.dueUs = context.nowUs + Math.min(waitUs, MAX_WAIT_US);
        exchange.transmissions++;
        return { kind: 'sent', tag, isRepeat: transmissions > 0 };
      });
  }

  /** Ends the exchange that a response belongs to. A late or second response belongs to none. */
  answered(from: number, response: BuepETelegram): Tag | undefined {
    return this.end(({ partner, sequence }) => partner === from && sequence === response.sequence);
  }

  /** Ends the exchange with a partner that ICMP says cannot be reached. */
  unreachable(destination: number): Tag | undefined {
    return this.end(({ partner, transmissions }) => partner === destination && transmissions > 0);
  }

  end(chosen: (exchange: BuepEExchange<Tag>) => boolean): Tag | undefined {
    const at = this.state.exchanges.findIndex(chosen);
    return at < 0 ? undefined : this.state.exchanges.splice(at, 1)[0].tag;
  }
}
