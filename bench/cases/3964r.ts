import { MS, SECOND } from '@plctwin/kernel';
import { type Figure, plantFrom, timeRun } from '../benchmark';

const FRAME_BYTES = 256;
const RUN_US = 1200 * SECOND;
/** STX, DLE, the data, DLE, ETX, BCC and DLE, at 11 bits each. */
const FRAME_US = ((FRAME_BYTES + 6) * 11 * SECOND) / 9600;

/**
 * Sends 256 bytes from DB 21, fetches what has come into DB 22, and starts again. FY 10 is the step, FW 12 the block
 * and FW 14 the data word. Each station is ready with its next frame while the other still holds the line.
 */
const PROGRAM = `
OB 1
      :JU   FB 1
NAME  :EXCHANGE
      :BE

FB 1
NAME  :EXCHANGE
      :A    F 10.0
      :JC   =FILL
      :A    F 10.1
      :JC   =SENT
      :A    F 10.2
      :JC   =READ
      :A    F 10.3
      :JC   =DONE
SEND  :L    KF +${FRAME_BYTES}
      :T    QW 66
      :L    KH A001
      :T    QW 64
      :L    KB 0
      :T    FW 12
      :T    FW 14
      :L    KB 1
      :T    FY 10
      :BEU
FILL  :L    IW 64
      :L    KH 5001
      :><F
      :BEC
      :L    IW 66
      :L    FW 12
      :><F
      :BEC
      :C    DB 21
${[66, 68, 70].map((address) => `      :DO   FW 14\n      :L    DW 0\n      :T    QW ${address}\n${step('FW 14')}`).join('\n')}
${step('FW 12')}
      :L    KH B000
      :OW
      :T    QW 64
      :L    KH B02B
      :><F
      :BEC
      :L    KB 2
      :T    FY 10
      :BEU
SENT  :L    IW 64
      :L    KH 5000
      :><F
      :BEC
      :L    IB 66
      :L    FY 11
      :OW
      :T    FY 11
NEXT  :L    IB 68
      :L    KB 0
      :!=F
      :JC   =SEND
      :L    KH A080
      :T    QW 64
      :L    KB 0
      :T    FW 14
      :L    KH 6001
      :T    FW 12
      :L    KB 4
      :T    FY 10
      :BEU
DONE  :L    IW 64
      :L    KH 5000
      :><F
      :BEC
${step('FW 16')}
      :JU   =NEXT
READ  :L    IW 64
      :L    FW 12
      :><F
      :BEC
      :C    DB 22
${[66, 68, 70].map((address) => `      :L    IW ${address}\n      :DO   FW 14\n      :T    DW 0\n${step('FW 14')}`).join('\n')}
      :L    FW 12
      :L    KH A000
      :XOW
      :T    QW 64
${step('FW 12')}
      :L    KH 602C
      :><F
      :BEC
      :L    KB 8
      :T    FY 10
      :BE

${dataBlock(21, (word) => 0x2020 + 0x0101 * word)}
${dataBlock(22, () => 0)}
`;

function step(counter: string): string {
  return `      :L    ${counter}\n      :ADD  KF +1\n      :T    ${counter}`;
}

function dataBlock(number: number, value: (word: number) => number): string {
  const hex = (word: number): string => value(word).toString(16).padStart(4, '0');
  return `DB ${number}\n${Array.from({ length: 129 }, (_, word) => `${word}: KH = ${hex(word)};`).join('\n')}`;
}

/** 9600-8E1 on V.24, and 3964R with the usual times. */
function submodule(priority: 0 | 1): string {
  return `DB 1\n0: KS = ':0$800110$';\n5: KS = ':7$3$22$200$400$1$${priority}$6$6$';\n`;
}

/** Transfer memory carries six bytes in two scans, so only a fast scan can keep a line of 9,600 baud busy. */
const PLANT = `
plant: saturated-line
devices:
  east: { type: s5-95u, program: exchange.awl, scan: 1ms }
  west: { type: s5-95u, program: exchange.awl, scan: 1ms }
  east-cp: { type: cp521si, plc: east, slot: 0, submodule: high.awl }
  west-cp: { type: cp521si, plc: west, slot: 0, submodule: low.awl }
links:
  cable: { type: serial, ends: [east-cp, west-cp] }
`;

export default function* saturatedLine(): Iterable<Figure> {
  const files = {
    'plant.yaml': PLANT,
    'exchange.awl': PROGRAM,
    'high.awl': submodule(1),
    'low.awl': submodule(0),
  };
  const { timesRealTime, wallS, counts, simulation } = timeRun(plantFrom(files), RUN_US - MS);
  const read = (cpu: string, operand: string): number =>
    Number(simulation.model(cpu).read?.(operand, RUN_US).value);

  let fetched = 0;
  for (const cpu of ['east', 'west']) {
    if (read(cpu, 'FY 11') !== 0) throw new Error(`A send of ${cpu} failed`);
    if (read(cpu, 'DB22.DW128') !== read(cpu, 'DB21.DW127'))
      throw new Error(`${cpu} did not get its partner's data`);
    fetched += read(cpu, 'FW 16');
  }
  const events = [...counts.values()].reduce((sum, count) => sum + count);
  yield {
    what: 'line busy with frames that a PLC fetched',
    value: (100 * fetched * FRAME_US) / RUN_US,
    unit: '%',
    atLeast: 98,
  };
  yield {
    what: 'two stations on a saturated 3964R line',
    value: timesRealTime,
    unit: 'x real time',
    atLeast: 200,
  };
  yield { what: 'events', value: events / wallS, unit: '/s' };
}
