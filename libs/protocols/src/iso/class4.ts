import { toHex } from '@plctwin/device-kit';
import { MS, NEVER, SECOND } from '@plctwin/kernel';
import { ProtocolViolation } from './ber';
import {
  connectFields,
  END_OF_MESSAGE,
  highFirst,
  joinTpdu,
  parameter,
  reassemble,
  segments,
  splitTpdu,
  type Tpdu,
  TPDU,
  TPDU_PARAMETER,
  type Transport,
  type TransportUser,
} from './transport';

/** LLC to and from the ISO network layer, unnumbered; then the inactive network protocol, which is one zero. */
const FRAME_HEADER = 'FEFE0300';
const CLASS_4 = 0x40;
const SIZE = 10;
const DATA_HEADER_BYTES = 5;
const NO_CHECKSUMS = 0x02;
const NORMAL_DISCONNECT = 0x80;
const NUMBERS = 128;
const CREDIT = 15;
const ACKNOWLEDGE_AFTER = { tpdus: 8, us: 100 * MS } as const;
const RETRANSMIT_AFTER_US = 1 * SECOND;
const MAX_TRANSMISSIONS = 4;
/** The window and inactivity timers: each end acknowledges even when idle, so a cut cable shows as silence. */
const KEEP_ALIVE_US = 3 * SECOND;
const INACTIVITY_US = 10 * SECOND;
const MAX_WAITING_TPDUS = 1024;

export interface Class4State {
  readonly kind: 'class4';
  phase: 'listening' | 'calling' | 'open' | 'closed';
  readonly reference: number;
  peerReference: number;
  /** The two transport selectors, each of two bytes. */
  readonly calling: number;
  readonly called: number;
  /** Hex of the data TPDUs that are not acknowledged. The first CREDIT of them have been sent. */
  waiting: string[];
  firstNumber: number;
  transmissions: number;
  retransmitUs: number;
  expectedNumber: number;
  unacknowledged: number;
  acknowledgeUs: number;
  inactiveUs: number;
  message: string;
}

export function class4State(
  reference: number,
  { calling, called }: Pick<Class4State, 'calling' | 'called'>,
): Class4State {
  return {
    ...{ kind: 'class4', phase: 'listening', reference, peerReference: 0, calling, called },
    ...{ waiting: [], firstNumber: 0, transmissions: 0, retransmitUs: NEVER },
    ...{ expectedNumber: 0, unacknowledged: 0, acknowledgeUs: NEVER, inactiveUs: NEVER, message: '' },
  };
}

export function class4DueUs({ retransmitUs, acknowledgeUs, inactiveUs }: Class4State): number {
  return Math.min(retransmitUs, acknowledgeUs, inactiveUs);
}

/** Whose a frame is: a call, with the caller's reference, or part of the connection that has this reference. */
export type Class4Addressee =
  | { readonly peerReference: number; readonly calling: number; readonly called: number }
  | { readonly reference: number };

/** Undefined for the payload of a frame that is not ISO transport. */
export function class4Addressee(hex: string): Class4Addressee | undefined {
  if (!hex.startsWith(FRAME_HEADER)) return undefined;
  try {
    const tpdu = tpduIn(hex);
    if (tpdu.code !== TPDU.connect) return { reference: tpdu.header.readUInt16BE(2) };
    const { reference, parameters } = connectFields(tpdu);
    const selector = (code: number): number =>
      parameters.get(code)?.reduce((n, byte) => (n * 256 + byte) & 0xffff, 0) ?? 0;
    const [calling, called] = [TPDU_PARAMETER.callingSelector, TPDU_PARAMETER.calledSelector].map(selector);
    return { peerReference: reference, calling, called };
  } catch (error) {
    if (error instanceof ProtocolViolation) return undefined;
    throw error;
  }
}

/** A frame that this transport sent, in a few words. */
export function describeClass4(hex: string): string {
  const { code, header, data } = tpduIn(hex);
  if (code === TPDU.data) return `ISO transport data ${header[4] % NUMBERS}, ${data.length} bytes`;
  if (code === TPDU.acknowledge) return `ISO transport acknowledge, next ${header[4]}`;
  return `ISO transport ${Object.entries(TPDU).find(([, known]) => known === code)?.[0]}`;
}

function tpduIn(hex: string): Tpdu {
  const tpdu = splitTpdu(Buffer.from(hex.slice(FRAME_HEADER.length), 'hex'));
  if (tpdu.header.length < DATA_HEADER_BYTES) throw new ProtocolViolation('a TPDU header is too short');
  return tpdu;
}

/** Transport class 4 straight on Ethernet: it numbers, acknowledges and repeats, and gives up on a silent peer. */
export class Class4Transport implements Transport {
  constructor(
    private readonly state: Class4State,
    private readonly user: TransportUser,
  ) {}

  call(): void {
    this.state.phase = 'calling';
    this.retransmit();
  }

  send(message: Uint8Array): void {
    const { state } = this;
    if (state.waiting.length >= MAX_WAITING_TPDUS) return this.user.lost('the partner does not keep up');
    if (state.waiting.length === 0) this.startTimer(1);
    for (const { data, last } of segments(message, 2 ** SIZE - DATA_HEADER_BYTES)) {
      const number = (state.firstNumber + state.waiting.length) % NUMBERS;
      const tpdu = joinTpdu(
        [TPDU.data, ...highFirst(state.peerReference), number | (last ? END_OF_MESSAGE : 0)],
        data,
      );
      if (state.waiting.push(toHex(tpdu)) <= CREDIT) this.transmit(toHex(tpdu));
    }
  }

  receive(hex: string): void {
    const { state } = this;
    const tpdu = tpduIn(hex);
    if (state.phase === 'closed') return;
    if (tpdu.code === TPDU.disconnect) return this.user.lost('the partner disconnected');
    state.inactiveUs = this.user.nowUs() + INACTIVITY_US;
    if (tpdu.code === TPDU.connect) {
      this.open(tpdu);
      this.transmit(toHex(joinTpdu(this.connectHeader(TPDU.confirm))));
    } else if (tpdu.code === TPDU.confirm && state.phase === 'calling') {
      this.open(tpdu);
      state.retransmitUs = NEVER;
      this.user.connected();
    } else if (state.phase === 'open') {
      if (tpdu.code === TPDU.data) this.receiveData(tpdu);
      if (tpdu.code === TPDU.acknowledge) this.receiveAcknowledge(tpdu.header[4]);
    }
  }

  close(tellPeer: boolean): void {
    const { state } = this;
    if (tellPeer && state.phase === 'open') {
      const references = [...highFirst(state.peerReference), ...highFirst(state.reference)];
      this.transmit(toHex(joinTpdu([TPDU.disconnect, ...references, NORMAL_DISCONNECT])));
    }
    state.phase = 'closed';
    state.retransmitUs = state.acknowledgeUs = state.inactiveUs = NEVER;
  }

  wake(): void {
    const { state, user } = this;
    if (state.acknowledgeUs <= user.nowUs()) this.acknowledge();
    if (state.inactiveUs > user.nowUs()) {
      if (state.retransmitUs > user.nowUs()) return;
      if (state.transmissions < MAX_TRANSMISSIONS) return this.retransmit();
    }
    this.close(true);
    user.lost('the partner does not answer');
  }

  private open(tpdu: Tpdu): void {
    const { state } = this;
    state.peerReference = connectFields(tpdu).reference;
    state.phase = 'open';
    state.acknowledgeUs = Math.min(state.acknowledgeUs, this.user.nowUs() + KEEP_ALIVE_US);
  }

  private receiveData(tpdu: Tpdu): void {
    const { state, user } = this;
    state.acknowledgeUs = Math.min(state.acknowledgeUs, user.nowUs() + ACKNOWLEDGE_AFTER.us);
    if (tpdu.header[4] % NUMBERS !== state.expectedNumber) return;
    state.expectedNumber = (state.expectedNumber + 1) % NUMBERS;
    if (++state.unacknowledged >= ACKNOWLEDGE_AFTER.tpdus) this.acknowledge();
    reassemble(state, tpdu, 4, user);
  }

  private receiveAcknowledge(nextNumber: number): void {
    const { state } = this;
    const count = (nextNumber - state.firstNumber + NUMBERS) % NUMBERS;
    if (count === 0 || count > Math.min(CREDIT, state.waiting.length)) return;
    for (const tpdu of state.waiting.slice(CREDIT, CREDIT + count)) this.transmit(tpdu);
    state.waiting.splice(0, count);
    state.firstNumber = nextNumber;
    if (state.waiting.length > 0) this.startTimer(1);
    else state.retransmitUs = NEVER;
  }

  private acknowledge(): void {
    const { state } = this;
    state.unacknowledged = 0;
    state.acknowledgeUs = this.user.nowUs() + KEEP_ALIVE_US;
    this.transmit(
      toHex(joinTpdu([TPDU.acknowledge | CREDIT, ...highFirst(state.peerReference), state.expectedNumber])),
    );
  }

  private retransmit(): void {
    const { state } = this;
    this.startTimer(state.transmissions + 1);
    if (state.phase === 'calling') this.transmit(toHex(withChecksum(this.connectHeader(TPDU.connect))));
    for (const tpdu of state.waiting.slice(0, CREDIT)) this.transmit(tpdu);
  }

  private startTimer(transmissions: number): void {
    this.state.transmissions = transmissions;
    this.state.retransmitUs = this.user.nowUs() + RETRANSMIT_AFTER_US;
  }

  private connectHeader(code: number): number[] {
    const { peerReference, reference, calling, called } = this.state;
    return [
      ...[code | CREDIT, ...highFirst(peerReference), ...highFirst(reference), CLASS_4],
      ...parameter(TPDU_PARAMETER.size, [SIZE]),
      ...parameter(TPDU_PARAMETER.callingSelector, highFirst(calling)),
      ...parameter(TPDU_PARAMETER.calledSelector, highFirst(called)),
      ...parameter(TPDU_PARAMETER.options, [NO_CHECKSUMS]),
    ];
  }

  private transmit(tpdu: string): void {
    this.user.transmit(Buffer.from(FRAME_HEADER + tpdu, 'hex'));
  }
}

/** A connect always carries Fletcher's checksum: two bytes that make both sums over the TPDU zero modulo 255. */
function withChecksum(header: readonly number[]): Buffer {
  const tpdu = joinTpdu([...header, ...parameter(TPDU_PARAMETER.checksum, [0, 0])]);
  let [sum, sumOfSums] = [0, 0];
  for (const byte of tpdu) {
    sum = (sum + byte) % 255;
    sumOfSums = (sumOfSums + sum) % 255;
  }
  tpdu.set([(sum - sumOfSums + 255) % 255, (sumOfSums - 2 * sum + 510) % 255], tpdu.length - 2);
  return tpdu;
}
