import { toHex } from '@plctwin/device-kit';
import { type AcsePrimitive, IsoConnection, type IsoState, newIsoState } from './connection';
import { connectPacket } from './cotp';

export interface Rfc1006Packet {
  readonly from: IsoState['role'];
  readonly hex: string;
}

/**
 * Wraps the steps of one association, in order, in the packets that would carry them over TCP, for a capture that
 * Wireshark dissects. Wireshark learns the contexts from `associate`, so the steps should begin with it.
 */
export function rfc1006Packets(steps: Iterable<AcsePrimitive & Pick<Rfc1006Packet, 'from'>>): Rfc1006Packet[] {
  const packets: Rfc1006Packet[] = [];
  const state = newIsoState('caller');
  let sender: Rfc1006Packet['from'] = 'caller';
  const connection = new IsoConnection(state, {
    transmit: (packet) => packets.push({ from: sender, hex: toHex(packet) }),
    indicate: () => undefined,
    failed: () => undefined,
  });
  for (const step of steps) {
    sender = step.from;
    if (step.service === 'associate') {
      connection.call();
      const confirm = connectPacket({ kind: 'confirm', reference: 1, size: state.tpduSize });
      packets.push({ from: 'responder', hex: toHex(confirm) });
    }
    // A record may hold steps that crossed on the wire or were lost, so each is wrapped whatever came before it.
    state.phase = PHASE_BEFORE[step.service];
    connection.send(step);
  }
  return packets;
}

const PHASE_BEFORE = {
  associate: 'connected',
  accept: 'associating',
  refuse: 'associating',
  data: 'open',
  release: 'open',
  released: 'releasing',
  abort: 'open',
} as const;
