import type { SystemTable } from '@plctwin/bosch-cl';
import { SECOND } from '@plctwin/kernel';
import { type ArpEntry, formatIp } from '@plctwin/protocols';
import { COM_E_IDENTITY } from '../identity';
import type { Station } from '../station';
import { digits } from './messages';

/** What the keys B, K, P and A print (COM-E manual, 9). */

const NAME_COLUMNS = 21;
const COUNT_COLUMNS = 13;
/** The oldest ZS400 software that keeps an IP address in its table (2.5.4). */
const ZS_VERSION = 0x0025;
const ZS_IN_RUN = 0x0410;

export interface KnownStation extends ArpEntry {
  readonly secondsLeft: number;
  readonly status: string;
}

export function knownStations(station: Station, nowUs: number): KnownStation[] {
  const { table } = station.settings;
  const learned = station.state.host.learned.filter(
    ({ ip, untilUs }) => untilUs > nowUs && !table.some((entry) => entry.ip === ip),
  );
  const known = ({ ip, mac }: ArpEntry, kind: string, leftUs: number): KnownStation => ({
    ip,
    mac,
    secondsLeft: Math.ceil(leftUs / SECOND),
    status: station.state.attached.includes(ip) ? `${kind} attached` : kind,
  });
  return [
    ...table.map((entry) => known(entry, 'static', 0)),
    ...learned.map((entry) => known(entry, 'used', entry.untilUs - nowUs)),
  ];
}

export function stationList(station: Station, nowUs: number): string[] {
  return [
    'act. Serverlist',
    ...knownStations(station, nowUs).map(
      ({ mac, ip, secondsLeft, status }) =>
        `Ethadr: ${mac} IP-Adr: ${formatIp(ip)} Timer: ${secondsLeft} ${status}`,
    ),
  ];
}

export function statistics({ state: { counts, host } }: Station): [name: string, count: number][] {
  return [
    ['AstKmd', counts.jobs],
    ['Rep-AstKmd', counts.jobRepeats],
    ['Arp', host.arpRequests],
    ['Icmp', host.pings],
    ['IP', counts.requests],
    ['Rep-Ip', counts.requestRepeats],
    // The modelled controller takes every frame that the cable can carry.
    ['OverrunCnt', 0],
  ];
}

export function busParameters(station: Station): string[] {
  const { mac, ip, mask, gateway } = station.host.settings;
  const { retransmissionMs, retransmissions, doubling } = station.retransmission;
  const row = (name: string, value: string | number): string => `${name}: `.padEnd(NAME_COLUMNS) + value;
  return [
    row('COM-E name', station.name),
    row('Ethernet address', mac),
    row('Internet address', formatIp(ip)),
    row('Retransmission counter', retransmissions),
    row('Retr.Timer', `${retransmissionMs}   ${doubling ? 'Doubling' : 'Constant'} retransmission`),
    `Subnet mask: ${formatIp(mask)} Default gateway ${formatIp(gateway)}`,
    ...statistics(station).map(([name, count]) => `${name}:`.padEnd(COUNT_COLUMNS) + digits(count, 8)),
  ];
}

export function rackModules({ stations, cards }: SystemTable, model: string): string[] {
  const { hardwareVersion, softwareVersion } = COM_E_IDENTITY;
  const zsKind = model === 'cl400' ? 'ZS400' : 'ZS500';
  return [
    ...stations.map((zs) => ({ ...zs, kind: zsKind, version: ZS_VERSION, status: zs.run ? ZS_IN_RUN : 0 })),
    ...cards.map((card) => ({
      ...card,
      version: card.kind === 'COM-E' ? (hardwareVersion << 8) | softwareVersion : 0,
      status: 0,
    })),
  ]
    .sort((a, b) => a.line - b.line)
    .map(
      ({ line, kind, block, version, status }) =>
        `VFD ${line}: ${kind.padEnd(7)} BlkAdr: ${digits(block, 4)} 0000   ` +
        `Version  ${digits(version, 4)}  stat  ${digits(status, 4)}`,
    );
}

export function arpRequests(station: Station): string[] {
  return [
    'ARP requests:',
    ...station.state.host.askers.map(({ ip, mac }) => `IP: ${formatIp(ip)}, Eth: ${mac}`),
  ];
}
