import type { Parity, SerialFormat, SerialInterface } from '@plctwin/protocols';
import { MODE } from './codes';

/** Parameter block 0, in the codes of table 5-4. */
export interface LineParameters {
  readonly baud: number;
  readonly parity: number;
  readonly busy: number;
  readonly interface: number;
  readonly frame: number;
  readonly handshake: number;
}

export type TitleName = 'K1' | 'K2' | 'F1' | 'F2';

/** Parameter blocks 0 to 9 (CP 521 SI manual, table 5-3). Texts hold one character for each byte. */
export interface Parameters {
  readonly line: LineParameters;
  /** Block 1, in steps of 10 ms. */
  readonly waits: { readonly cr: number; readonly lf: number; readonly ff: number };
  /** Block 2; null is no XON/XOFF protocol. */
  readonly flow: { readonly xon: number; readonly xoff: number } | null;
  /** Block 3. */
  readonly marks: { readonly functionCharacter: string; readonly endOfText: string };
  /** Block 4. The orders are spelled with D, M, Y and H, M, S. */
  readonly calendar: {
    readonly dateOrder: string;
    readonly dateSeparator: string;
    readonly timeOrder: string;
    readonly timeSeparator: string;
    readonly twelveHours: boolean;
  };
  /** Block 5. */
  readonly page: {
    readonly lines: number;
    readonly margin: number;
    readonly numberAt: 'top' | 'bottom' | null;
  };
  /** Block 6: the headers K1 and K2, and the footers F1 and F2. */
  readonly titles: Readonly<Partial<Record<TitleName, string>>>;
  /** Block 7: the driver that runs, and what was last assigned to each kind of driver, by `Block7.key`. */
  readonly mode: number;
  readonly settings: Readonly<Record<string, unknown>>;
  /** Block 8. */
  readonly conversions: readonly (readonly [character: string, sequence: string])[];
  /** Block 9, in seconds a month. */
  readonly clockCorrection: number;
}

/** Tables 5-4 to 5-10, and 5.1 for the driver of a module without a submodule. */
export const DEFAULT_PARAMETERS: Parameters = {
  line: { baud: 8, parity: 0, busy: 0, interface: 0, frame: 0, handshake: 0 },
  waits: { cr: 25, lf: 25, ff: 250 },
  flow: null,
  marks: { functionCharacter: '"', endOfText: '$' },
  calendar: {
    dateOrder: 'DMY',
    dateSeparator: '.',
    timeOrder: 'HMS',
    timeSeparator: ':',
    twelveHours: false,
  },
  page: { lines: 72, margin: 0, numberAt: null },
  titles: {},
  mode: MODE.transparent,
  settings: {},
  conversions: [],
  clockCorrection: 0,
};

/** Waiting times and the drivers' timers count in this step. */
export const TIME_STEP_US = 10_000;

/** The parameters of block 0 in the order in which job 9000H and DB 1 give them. */
export const LINE_FIELDS = [
  { key: 'baud', name: 'baud rate', min: 1, max: 8 },
  { key: 'parity', name: 'parity', min: 0, max: 4 },
  { key: 'busy', name: 'BUSY signal', min: 0, max: 1 },
  { key: 'interface', name: 'interface', min: 0, max: 1 },
  { key: 'frame', name: 'data format', min: 0, max: 5 },
  { key: 'handshake', name: 'hardware handshake', min: 0, max: 1 },
] as const;

const BAUD_RATES = [110, 200, 300, 600, 1200, 2400, 4800, 9600];
/** Code 4 is "any": the bit is sent as 1 and not checked. */
const PARITIES: readonly Parity[] = ['E', 'O', 'M', 'S', 'M'];
const ANY_PARITY = 4;
/** Section 4.3. */
const FRAMES = [
  { dataBits: 7, hasParity: true, stopBits: 2 },
  { dataBits: 8, hasParity: true, stopBits: 1 },
  { dataBits: 8, hasParity: false, stopBits: 2 },
  { dataBits: 7, hasParity: false, stopBits: 2 },
  { dataBits: 7, hasParity: true, stopBits: 1 },
  { dataBits: 8, hasParity: false, stopBits: 1 },
];

export function lineFormat({ baud, parity, frame }: LineParameters): SerialFormat {
  const { dataBits, hasParity, stopBits } = FRAMES[frame];
  return { baud: BAUD_RATES[baud - 1], dataBits, parity: hasParity ? PARITIES[parity] : 'N', stopBits };
}

export function lineInterface(line: LineParameters): SerialInterface {
  return line.interface === 0 ? 'tty' : 'v24';
}

export function checksParity(line: LineParameters): boolean {
  return line.parity !== ANY_PARITY;
}

/** The control lines exist only on the V.24 interface. */
export function usesHandshake(line: LineParameters): boolean {
  return line.handshake === 1 && lineInterface(line) === 'v24';
}

/** Block 0 from its six codes; undefined if one is out of range. */
export function lineFromCodes(codes: readonly number[]): LineParameters | undefined {
  if (!LINE_FIELDS.every(({ min, max }, i) => codes[i] >= min && codes[i] <= max)) return undefined;
  const [baud, parity, busy, lineInterfaceCode, frame, handshake] = codes;
  return { baud, parity, busy, interface: lineInterfaceCode, frame, handshake };
}

export const NO_FLOW_CHARACTER = 0xff;

/** Block 2 from its two characters; undefined if they are illegal (table 6-9). */
export function flowFromCodes(xon: number, xoff: number): Parameters['flow'] | undefined {
  if ([xon, xoff].some((code) => code > 0x7f && code !== NO_FLOW_CHARACTER)) return undefined;
  if (xon === NO_FLOW_CHARACTER || xoff === NO_FLOW_CHARACTER) return null;
  return xon === xoff ? undefined : { xon, xoff };
}
