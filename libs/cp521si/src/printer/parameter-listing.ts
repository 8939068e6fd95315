import { hexNumber } from '@plctwin/device-kit';
import { characterBits } from '@plctwin/protocols';
import { DRIVERS, modeName, settingsOf } from '../drivers';
import { lineFormat, NO_FLOW_CHARACTER, type Parameters } from '../parameters';
import { bytesOfText } from '../submodule/block-text';

const PARITY_NAMES = ['EVEN', 'ODD', 'MARK', 'SPACE', 'ANY'];
const SWITCH_NAMES = ['OFF', 'ON'];
const INTERFACE_NAMES = ['TTY', 'V24'];

/** The printout of job F0H (CP 521 SI manual, 5.4). */
export function parameterListing(parameters: Parameters): string[] {
  const { line, waits, flow, marks, calendar, page, titles, mode, conversions, clockCorrection } = parameters;
  const format = lineFormat(line);
  const named = (names: readonly string[], code: number): string => `${names[code]} (${code})`;
  const codes = (text: string): string =>
    bytesOfText(text)
      .map((byte) => hexNumber(byte))
      .join(' ');
  const drivers = new Map(DRIVERS.map((type) => [type.block7, type]));
  const blocks = [
    [
      `BAUD RATE: ${format.baud} (${line.baud})`,
      `PARITY: ${named(PARITY_NAMES, line.parity)}`,
      `BUSY: ${named(SWITCH_NAMES, line.busy)}`,
      `V24/TTY: ${named(INTERFACE_NAMES, line.interface)}`,
      `FRAME: ${format.dataBits}/${characterBits(format)} (${line.frame})`,
      `HANDSHAKE: ${named(SWITCH_NAMES, line.handshake)}`,
    ],
    [`WAIT CR: ${waits.cr} * 10ms`, `WAIT LF: ${waits.lf} * 10ms`, `WAIT FF: ${waits.ff} * 10ms`],
    [
      `XON: ${hexNumber(flow?.xon ?? NO_FLOW_CHARACTER)}`,
      `XOFF: ${hexNumber(flow?.xoff ?? NO_FLOW_CHARACTER)}`,
    ],
    [
      `FUNCTION: ${marks.functionCharacter} (${codes(marks.functionCharacter)})`,
      `TEXT END: ${marks.endOfText} (${codes(marks.endOfText)})`,
    ],
    [
      `DATE: ${[...calendar.dateOrder].join(calendar.dateSeparator)}`,
      `TIME: ${[...calendar.timeOrder].join(calendar.timeSeparator)}${calendar.twelveHours ? ' (12h)' : ''}`,
    ],
    [
      `LINES: ${page.lines}`,
      `PAGE OFFSET: ${page.margin}`,
      `PAGE NUMBER: ${page.numberAt?.toUpperCase() ?? 'NO'}`,
    ],
    [
      `HEAD 1: ${titles.K1 ?? 'NO'}`,
      `HEAD 2: ${titles.K2 ?? 'NO'}`,
      `FOOT 1: ${titles.F1 ?? 'NO'}`,
      `FOOT 2: ${titles.F2 ?? 'NO'}`,
    ],
    [
      `SELECTED MODE: ${modeName(mode).toUpperCase()} (${mode})`,
      ...[...drivers].flatMap(([block7, type]) => block7?.listing(settingsOf(type, parameters)) ?? []),
    ],
    conversions.map(([character, sequence]) => `${codes(character)} ==> ${codes(sequence)}`),
    [`TIME CORRECTION: ${clockCorrection < 0 ? '-' : '+'} ${Math.abs(clockCorrection)} s/month`],
  ];
  const title = 'CP 521 PARAMETERS';
  return [
    title,
    '='.repeat(title.length),
    ...blocks.flatMap((lines, number) => ['', `BLOCK ${number}:`, ...lines]),
  ];
}
