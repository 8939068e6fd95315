/** RFC 854 and 855. */
const [SE, SB, WILL, WONT, DO, DONT, IAC] = [240, 250, 251, 252, 253, 254, 255];
const [NUL, CR] = [0x00, 0x0d];

/** RFC 856 to 858. With all three, a client sends each key at once and unchanged, as a serial terminal does. */
const [BINARY, ECHO, SUPPRESS_GO_AHEAD] = [0, 1, 3];
const ACCEPTED: readonly number[] = [BINARY, ECHO, SUPPRESS_GO_AHEAD];

/** RFC 1700 assigns the options up to 39, and RFC 2217 takes 44. */
const LAST_KNOWN_OPTION = 49;

type Phase = 'data' | 'after CR' | 'command' | 'option' | 'subnegotiation' | 'subnegotiation IAC';

/**
 * Telnet on one connection. In `auto` mode only the peer's first three bytes decide: unless they are a
 * negotiation, no byte is ever touched.
 */
export class Telnet {
  private phase: Phase = 'data';
  private verb = 0;
  /** The options that are on or asked for, on our side and on the peer's. */
  private readonly ours = new Set<number>();
  private readonly theirs = new Set<number>();
  private peerSendsBinary = false;

  constructor(
    private mode: boolean | 'auto',
    private readonly write: (bytes: Uint8Array) => void,
  ) {}

  /** Opens the negotiation, if the peer is known to speak telnet. Echoing is left to the device on the cable. */
  open(role: 'listen' | 'connect'): void {
    if (this.mode !== true) return;
    this.offer(role === 'listen' ? ACCEPTED : [BINARY]);
  }

  send(bytes: readonly number[]): void {
    this.write(Uint8Array.from(this.mode === true ? bytes.flatMap((b) => (b === IAC ? [b, b] : b)) : bytes));
  }

  /** The data in what the peer sent. */
  receive(chunk: Uint8Array): Uint8Array {
    if (this.mode === 'auto') {
      const [first, verb, option] = chunk;
      this.mode = first === IAC && verb >= WILL && verb <= DONT && option <= LAST_KNOWN_OPTION;
      if (this.mode) this.offer([BINARY]);
    }
    return this.mode ? chunk.filter((byte) => this.isData(byte)) : chunk;
  }

  private offer(options: readonly number[]): void {
    for (const option of options) this.ours.add(option);
    this.theirs.add(BINARY);
    this.write(Uint8Array.from([...options.flatMap((option) => [IAC, WILL, option]), IAC, DO, BINARY]));
  }

  private isData(byte: number): boolean {
    const { phase } = this;
    this.phase = 'data';
    switch (phase) {
      case 'data':
      case 'after CR':
        if (byte === IAC) this.phase = 'command';
        if (byte === CR && !this.peerSendsBinary) this.phase = 'after CR';
        return byte !== IAC && !(phase === 'after CR' && byte === NUL);
      case 'command':
        this.verb = byte;
        if (byte === SB) this.phase = 'subnegotiation';
        if (byte >= WILL && byte <= DONT) this.phase = 'option';
        return byte === IAC;
      case 'option':
        this.negotiate(this.verb, byte);
        return false;
      case 'subnegotiation':
        this.phase = byte === IAC ? 'subnegotiation IAC' : phase;
        return false;
      case 'subnegotiation IAC':
        if (byte !== SE) this.phase = 'subnegotiation';
        return false;
    }
  }

  /** A request for what already holds gets no answer, or the two sides would never stop. */
  private negotiate(verb: number, option: number): void {
    const [options, yes, no] = verb >= DO ? [this.ours, WILL, WONT] : [this.theirs, DO, DONT];
    const wanted = verb === DO || verb === WILL;
    if (options === this.theirs && option === BINARY) this.peerSendsBinary = wanted;
    if (wanted === options.has(option)) return;
    const agreed = wanted && ACCEPTED.includes(option);
    if (agreed) options.add(option);
    else options.delete(option);
    this.write(Uint8Array.of(IAC, agreed ? yes : no, option));
  }
}
