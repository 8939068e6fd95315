import { isEvent, SECOND, type TwinEvent } from '@plctwin/kernel';
import { SerialDamageEvent } from '@plctwin/links';
import { describeEvent, type Plant } from '@plctwin/plant';
import { SerialCutEvent, SerialLinesEvent, SerialTxEvent, withHeader } from '@plctwin/protocols';
import { LINK_TYPE, type Packet, type Tap } from './blocks';

/** Wireshark's "RTAC Serial" framing, seen from the end that a cable names first. */
const HEADER_BYTES = 12;
const RTAC_EVENT = { lines: 0, out: 1, in: 2, lost: 5, framing: 7, parity: 8, break: 9 } as const;
/** The cable crosses the far end's RTS and DTR over to CTS and DSR. */
const LINE_BITS = { out: { rts: 0x08, dtr: 0x10 }, in: { rts: 0x01, dtr: 0x04 } } as const;

export const SERIAL_TYPES = [SerialTxEvent, SerialCutEvent, SerialLinesEvent, SerialDamageEvent].map(
  ({ type }) => type,
);

/** A burst may still be cut short, until its last character is out. */
export interface HeldPacket {
  packet: Packet | undefined;
  settledUs: number;
}

interface End {
  /** Shared by the ends of one cable. */
  readonly cable: { readonly tap: Tap; lines: number };
  readonly direction: 'out' | 'in';
  burst?: { readonly event: TwinEvent & { data: { hex: string } }; readonly held: HeldPacket };
}

/** Turns serial events into packets, with one interface for each cable. */
export class SerialCapture {
  private readonly ends = new Map<string, End>();

  constructor(plant: Plant) {
    for (const { devices, wires } of plant.cells) {
      const cables = new Map<number, End['cable']>();
      for (const { from, to, toPort } of wires) {
        if (plant.devices.get(devices[from])?.type.section !== 'links') continue;
        const cable = cables.get(from) ?? cableNamed(devices[from]);
        const end: End = { cable, direction: cables.has(from) ? 'in' : 'out' };
        cables.set(from, cable);
        this.ends.set(`${devices[to]}.${toPort}`, end).set(`${devices[from]} ${devices[to]}`, end);
      }
    }
  }

  take(event: TwinEvent): HeldPacket[] {
    if (isEvent(event, SerialDamageEvent)) {
      const { from, breaks, parityErrors, framingErrors } = event.data;
      const errors = [
        [breaks, RTAC_EVENT.break],
        [parityErrors, RTAC_EVENT.parity],
        [framingErrors, RTAC_EVENT.framing],
      ] as const;
      const end = this.ends.get(`${event.device} ${from}`) ?? this.end(from);
      return [this.held(event, end, errors.find(([places]) => places.length > 0)?.[1] ?? RTAC_EVENT.lost)];
    }
    const end = this.end(`${event.device}.${String(event.data.port)}`);
    if (isEvent(event, SerialTxEvent)) {
      const { hex, characterUs } = event.data;
      const held = this.held(event, end, RTAC_EVENT[end.direction], hex);
      held.settledUs += Math.ceil((hex.length / 2) * characterUs) + 1;
      end.burst = { event, held };
      return [held];
    }
    if (isEvent(event, SerialLinesEvent)) {
      const { rts, dtr } = LINE_BITS[end.direction];
      end.cable.lines =
        (end.cable.lines & ~(rts | dtr)) | (event.data.rts ? rts : 0) | (event.data.dtr ? dtr : 0);
      return [this.held(event, end, event.data.break ? RTAC_EVENT.break : RTAC_EVENT.lines)];
    }
    if (isEvent(event, SerialCutEvent)) this.cut(end, event.data.sent);
    return [];
  }

  private cut(end: End, sent: number): void {
    if (!end.burst) return;
    const { event, held } = end.burst;
    const hex = event.data.hex.slice(0, 2 * sent);
    const shortened = { ...event, data: { ...event.data, hex } };
    held.packet = sent > 0 ? this.held(shortened, end, RTAC_EVENT[end.direction], hex).packet : undefined;
  }

  /** A port without a cable is an interface of its own. */
  private end(port: string): End {
    const end = this.ends.get(port) ?? { cable: cableNamed(port), direction: 'out' };
    this.ends.set(port, end);
    return end;
  }

  private held(event: TwinEvent, { cable, direction }: End, kind: number, hex = ''): HeldPacket {
    const { t, device } = event;
    const bytes = withHeader(HEADER_BYTES, Buffer.from(hex, 'hex'));
    bytes.writeUInt32BE(Math.floor(t / SECOND), 0);
    bytes.writeUInt32BE(t % SECOND, 4);
    bytes.set([kind, cable.lines], 8);
    return {
      packet: { t, tap: cable.tap, direction, bytes, comment: `${device}: ${describeEvent(event)}` },
      settledUs: t,
    };
  }
}

function cableNamed(name: string): End['cable'] {
  return { tap: { name, linkType: LINK_TYPE.rtacSerial }, lines: 0 };
}
