import type { TransferResult } from '@plctwin/bosch-cl';
import { toHex } from '@plctwin/device-kit';
import type { Context } from '@plctwin/kernel';
import {
  decodeTftp,
  describeTftp,
  encodeTftp,
  TFTP_PORT,
  type TftpOwner,
  type TftpPacket,
  TftpServer,
  type TftpServerState,
  type UdpDatagram,
} from '@plctwin/protocols';
import type { Firmware } from '../firmware';
import { errorPair } from '../listing/messages';
import { DatagramEvent, type OutsideDatagram } from './datagram';
import { findFile, TFTP_ERROR_CLASS, TFTP_FAULTS, type TftpFault } from './file-name';

/** A client is `ip:port` in numbers on the Ethernet link, and its endpoint behind this mark at the real port. */
const OUTSIDE = '@';

/** Serves the PLC's memory by TFTP, to the Ethernet link and to the real port alike (COM-E manual, 8). */
export class FileService {
  private readonly server: TftpServer;

  constructor(
    private readonly firmware: Firmware,
    /** The endpoint of the real port. */
    private readonly endpoint: string,
    state: TftpServerState,
  ) {
    this.server = new TftpServer(state);
  }

  dueUs(): number {
    return this.server.dueUs();
  }

  wake(context: Context): void {
    if (this.dueUs() <= context.nowUs) this.server.wake(context.nowUs, this.owner(context));
  }

  restart(): void {
    this.server.state.transfers = [];
  }

  receive(from: number, { sourcePort, data }: UdpDatagram, context: Context): void {
    this.server.receive(`${from}:${sourcePort}`, decodeTftp(data), context.nowUs, this.owner(context));
  }

  receiveOutside({ from: source, hex }: OutsideDatagram, context: Context): void {
    const packet = decodeTftp(Buffer.from(hex, 'hex'));
    const detail = describeTftp(packet);
    context.emit(DatagramEvent, { destination: this.endpoint, detail, direction: 'received', hex, source });
    if (this.firmware.bus.phase === 'ready')
      this.server.receive(OUTSIDE + source, packet, context.nowUs, this.owner(context));
  }

  accessed(transfer: number, { data, fault }: TransferResult, context: Context): void {
    this.server.supply(transfer, fault ? undefined : Buffer.from(data), context.nowUs, this.owner(context));
  }

  private owner(context: Context): TftpOwner {
    return {
      send: (peer, packet) => this.send(peer, packet, context),
      open: (transfer, name) => this.open(transfer, name, context),
      refused: () => this.list('opcode', context),
    };
  }

  private open(transfer: number, name: string, context: Context): void {
    const { bus } = this.firmware;
    const file = findFile(name, bus);
    if (typeof file === 'string') {
      this.list(file, context);
      return this.server.supply(transfer, undefined, context.nowUs, this.owner(context));
    }
    const transfers = [{ field: file.field, read: file.bytes }];
    bus.access({ zs: file.zs, transfers }, { for: 'tftp', transfer }, context);
  }

  private send(peer: string, packet: TftpPacket, context: Context): void {
    const data = encodeTftp(packet);
    const detail = describeTftp(packet);
    if (peer.startsWith(OUTSIDE)) {
      const destination = peer.slice(OUTSIDE.length);
      const source = this.endpoint;
      return context.emit(DatagramEvent, {
        destination,
        detail,
        direction: 'sent',
        hex: toHex(data),
        source,
      });
    }
    const [ip, destinationPort] = peer.split(':').map(Number);
    this.firmware.station.host.sendUdp(ip, { sourcePort: TFTP_PORT, destinationPort, data }, detail, context);
  }

  private list(fault: TftpFault, context: Context): void {
    this.firmware.monitor?.error(`TFTP: ${errorPair(TFTP_ERROR_CLASS, TFTP_FAULTS[fault])}`, context);
  }
}
