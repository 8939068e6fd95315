import { toHex } from '@plctwin/device-kit';
import { type AcsePrimitive, IsoConnection, type IsoState, isoState } from './connection';
import { rfc1006State } from './rfc1006';

export interface Rfc1006Packet {
  readonly from: IsoState['role'];
  readonly hex: string;
}

const PHASE_BEFORE = {
  associate: 'idle',
  accept: 'associating',
  refuse: 'associating',
  data: 'open',
  release: 'open',
  released: 'releasing',
  abort: 'open',
} as const;

/**
 * The packets that would carry one step of an association over TCP, for a capture that Wireshark dissects.
 * Wireshark learns the contexts from `associate`, which also brings the packets that connect the transport.
 */
export function rfc1006Packets(step: AcsePrimitive, from: IsoState['role']): Rfc1006Packet[] {
  const packets: Rfc1006Packet[] = [];
  const end = (role: IsoState['role']): IsoConnection => {
    const ignore = (): void => undefined;
    return new IsoConnection(
      { ...isoState(role, rfc1006State()), phase: PHASE_BEFORE[step.service] },
      {
        nowUs: () => 0,
        transmit: (packet) => packets.push({ from: role, hex: toHex(packet) }),
        connected: ignore,
        indicate: ignore,
        failed: ignore,
      },
    );
  };
  if (step.service === 'associate') {
    end('caller').call();
    end('responder').receive(packets[0].hex);
  }
  end(from).send(step);
  return packets;
}
