import { type Context, MS, SECOND } from '@plctwin/kernel';
import {
  BUEP_E_PORT,
  buepEPasswordCheck,
  type BuepERetransmission,
  IpHost,
  type IpHostState,
  newIpHostState,
  TFTP_PORT,
} from '@plctwin/protocols';
import { DEFAULT_SETTINGS, type EthernetSettings } from './config-file';

/** The Ethernet port is channel 1. */
export const ETHERNET_PORT = '1';
/** Between the firmware and the cable, either way. It is one part of the 41 ms of chapter 10; see buep-e/client.ts. */
export const HANDLING_US = 3.5 * MS;

export interface StationConfig {
  /** From the system table; 0 if that has none. */
  readonly ip: number;
  readonly factoryMac: string;
  /** Null without a configuration file. */
  readonly file: EthernetSettings | null;
  /** The Ethernet link that it is plugged into. */
  readonly link: string | null;
}

/** What has been changed since the plant was loaded. It is kept in non-volatile memory. */
export interface Changes {
  readonly fileDeleted?: boolean;
  readonly ip?: number;
  readonly name?: string;
  readonly passwordCheck?: number;
  readonly retransmissionMs?: number;
  readonly retransmissions?: number;
}

export interface StationState {
  changes: Changes;
  host: IpHostState;
  carrier: boolean;
  /** The stations whose last request had the right password. */
  attached: number[];
  counts: { jobs: number; jobRepeats: number; requests: number; requestRepeats: number };
}

export function newStationState({ link }: StationConfig): StationState {
  return { changes: {}, carrier: link !== null, ...volatileState() };
}

function volatileState(): Pick<StationState, 'host' | 'attached' | 'counts'> {
  return {
    host: newIpHostState(),
    attached: [],
    counts: { jobs: 0, jobRepeats: 0, requests: 0, requestRepeats: 0 },
  };
}

/** With Ethernet-Overwrite, the address in its own line of the IP table (2.6.1). */
export function macOf({ ip, file, factoryMac }: StationConfig): string {
  return (file?.overwrite && file.table.find((entry) => entry.ip === ip)?.mac) || factoryMac;
}

/** The module as a station of the network: its addresses and settings, by the precedence of 2.5.4 and 2.6.1. */
export class Station {
  private ipHost: IpHost;

  constructor(
    private readonly config: StationConfig,
    readonly state: StationState,
  ) {
    this.ipHost = this.buildHost();
  }

  get host(): IpHost {
    return this.ipHost;
  }

  get hasFile(): boolean {
    return this.config.file !== null && !this.state.changes.fileDeleted;
  }

  get settings(): EthernetSettings {
    return (this.hasFile && this.config.file) || DEFAULT_SETTINGS;
  }

  get ip(): number {
    return this.config.ip || (this.state.changes.ip ?? 0);
  }

  get name(): string {
    return this.state.changes.name ?? this.settings.table.find(({ ip }) => ip === this.ip)?.name ?? '';
  }

  get passwordCheck(): number {
    return this.state.changes.passwordCheck ?? buepEPasswordCheck(this.settings.password);
  }

  get retransmission(): BuepERetransmission {
    const { settings } = this;
    const { retransmissionMs = settings.retransmissionMs, retransmissions = settings.retransmissions } =
      this.state.changes;
    return { retransmissionMs, retransmissions, doubling: settings.doubling };
  }

  change(changes: Changes, context: Context): void {
    this.state.changes = { ...this.state.changes, ...changes };
    this.ipHost = this.buildHost();
    this.host.link.listen(context);
  }

  /** The reset button held during switch-on (2.5.4 and 7.4). */
  erase(): void {
    this.state.changes = { fileDeleted: true };
    this.restart();
  }

  restart(): void {
    Object.assign(this.state, volatileState());
    this.ipHost = this.buildHost();
  }

  private buildHost(): IpHost {
    const { ip } = this;
    const { table, lifetimeS, mask, gateway } = this.settings;
    return new IpHost(
      {
        port: ETHERNET_PORT,
        ip,
        mac: macOf({ ...this.config, ip, file: this.settings }),
        mask,
        gateway,
        arpLifetimeUs: lifetimeS * SECOND,
        staticArp: table,
        udpPorts: [BUEP_E_PORT, TFTP_PORT],
      },
      this.state.host,
    );
  }
}
