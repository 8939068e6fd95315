import { asciiWord } from '@plctwin/bosch-cl';
import { describeWith, sharedText } from '@test/needs';
import { TestTwin } from '@test/twin';
import { counting, Line, OK, Plc, spaced, text } from './rig';

/** The examples of the R500 manual, read from the manual itself. */

function between(from: string | RegExp, to: string) {
  const rest = sharedText('manuals/bosch-r500.txt').split(from).at(-1)!;
  expect(rest).toContain(to);
  return rest.slice(0, rest.indexOf(to));
}

function mend(source: string, damaged: string | RegExp, mended: string) {
  expect(source).toMatch(damaged);
  return source.replace(damaged, mended);
}

function valueOf(written: string) {
  if (written.startsWith("'")) return asciiWord(written.slice(1, -1));
  return written.endsWith('H') ? parseInt(written.replace(/^K/, ''), 16) : Number(written);
}

const initialise = (lines: readonly number[]) =>
  ['CM -R5INIT,6', ...lines.map((line, i) => `P${i} W ${line}`), 'P5 W M10', 'EM'].join('\n');

/** Runs a call of R5REQ once each time that M20.0 is set, and acknowledges what has ended. */
const cycle = (call: string, connection: number) => `AN B M20.0
JPC confirm
${call}
L W 0,A
T W A,M20
confirm:
CM -R5CON,5
P0 W ${connection}
P1 W 16#FFFE
P2 W M22
P3 W M24
P4 W M26
EP`;

describeWith('shared')('R500 manual, 8.7.4', () => {
  const section = () => between('8.7.4 Examples of BÜP03E Commands', '8.8 Checkback');

  /** The words that a piece of the section assigns, by their byte address in DM 10. */
  function assignments(from: string, to: string, source = section()) {
    const piece = source.slice(source.indexOf(from), source.indexOf(to));
    const words = [...piece.matchAll(/DW(\d+)\s+=\s+('..'|K\w+H|\d+)\s/g)];
    return Object.fromEntries(words.map(([, address, value]) => [`DM10.D${address}`, valueOf(value)]));
  }

  /** The call as printed, but with the field type of 5.2.1 and with the job bits in a marker word. */
  function station() {
    let call = section()
      .match(/^- (CM|P\d) .*/gm)!
      .join('\n')
      .replace(/^- /gm, '');
    call = mend(mend(call, 'P0 0', 'P0 16#44'), 'P3 1', 'P3 M30');
    const plant = `plant: p
devices:
  a: { type: cl400, program: { OM1: cycle.il, OM5: start.il }, dataModules: { 10: 512, 11: 512 } }
  a-r500: { type: r500, plc: a, module: 5, channels: [{ protocol: buep03e }] }
  host: { type: probe }
links:
  cable: { type: serial, ends: [a-r500.0, host] }
`;
    const program = {
      'cycle.il': cycle(call, 0),
      'start.il': initialise([5, 0xffff, 0xffff, 0xffff, 0xffff]),
    };
    const twin = new TestTwin({ 'plant.yaml': plant, ...program }).runUntil('300ms');
    /** Starts the job in that block of DM 10, with the block's place as its number. */
    const start = (block: number, words = {}) => {
      twin.now('a', { set: { ...words, [`DM10.D${32 * block + 4}`]: block, M30: 1 << block, 'M20.0': 1 } });
      twin.runFor('30ms');
      return block;
    };
    return { twin, plc: new Plc(twin, 'a'), line: new Line(twin), start };
  }

  function example3(...mends: [string, string][]) {
    const damage: [string | RegExp, string][] = [
      ['= 11 DW74', 'DW74 = 11'],
      ['DW76 PLC Receive buffer = 0', 'DW76 = 0'],
    ];
    const source = [...damage, ...mends].reduce((mended, [from, to]) => mend(mended, from, to), section());
    return assignments('Command 1: Select Mode', 'Only the parameter list', source);
  }

  test('example 1: RX ends 100 ms after the last character, and DC works at any time', () => {
    const { plc, line, start } = station();
    const receive = start(0, { ...example3(), ...assignments('Example 1:', 'Example 2:') });
    line.say(text('4711'));
    expect(plc.await(start(2))).toBe(OK);
    expect(plc.result(receive)).toBeUndefined();
    expect(plc.read('DM11.D', 0, 7)).toEqual([3, 0, ...text('4711'), 0]);
    expect(plc.await(receive, 0.1)).toBe(OK);
  });

  test('example 2: TX sends the 150 bytes unchanged', () => {
    const { plc, line, start } = station();
    plc.write('DM11.D', 0, counting(151, 200));
    expect(plc.await(start(0, assignments('Example 2:', 'Command 1:')))).toBe(OK);
    expect(line.listen()).toBe(spaced(counting(150, 200)));
  });

  test('example 3: the chain receives from start to end and check characters, with DC beside it', () => {
    const { plc, line, start } = station();
    const chain = start(3, example3());
    line.say(text('no s:ss12e3'));
    expect(plc.await(start(2))).toBe(OK);
    expect(plc.result(chain)).toBeUndefined();
    expect(plc.read('DM11.D', 0, 9)).toEqual([5, 0, ...text('ss12e3'), 0]);
    line.say(text('eeBCmore'));
    expect(plc.result(chain)).toBe(OK);
    start(2);
    expect(plc.read('DM11.D', 0, 13)).toEqual([9, 0, ...text('ss12e3eeBC'), 0]);
  });

  test('example 3: the chain ends after 150 characters', () => {
    const { twin, plc, line, start } = station();
    const chain = start(3, example3());
    line.say(text(`ss${'x'.repeat(147)}`));
    expect(plc.result(chain)).toBeUndefined();
    line.say(text('yz'));
    expect(plc.result(chain)).toBe(OK);
    expect(twin.data('frame')[0].hex.slice(-4)).toBe('7879');
  });

  test.each([
    ['as printed, all four abort characters in a row', 'K0214H', 'ssa1aaa', 'a'],
    ['with the type that its comment names, a single abort character', 'K0204H', 'ss1', 'a'],
  ])('example 3: %s put depth 2 into marker byte 100', (_, mode, harmless, last) => {
    const { plc, line, start } = station();
    const chain = start(3, example3(['K0214H', mode]));
    line.say(text(harmless));
    expect(plc.result(chain)).toBeUndefined();
    line.say(text(last));
    expect([plc.result(chain), plc.read('M', 100, 1)]).toEqual(['10 40 04', [2]]);
  });

  test('example 4: FO prints the text with its two variables', () => {
    // The text has a bare comma, one word that differs from the printout, and more bytes than the estimate of 50.
    const source = mend(section(), 'DW14 bytes.\t= 50', 'DW14 = 70');
    const printed = /format:\s*(.*?)\s*$/m.exec(source)![1];
    let control = mend(/^DW0\t(Temper.*?)\s*$/m.exec(source)![1], '\t', '');
    control = mend(control, 'required', printed.split(' ')[1]).replace(/,(?=.)/g, '\\,');
    const variables = [...source.matchAll(/^DW(?:38|40)\t(\d+)/gm)].flatMap(([, value]) => [
      Number(value),
      0,
    ]);
    const { plc, line, start } = station();
    plc.write('DM11.D', 0, [...text(control.length % 2 ? `${control}\0` : control), ...variables]);
    expect(plc.await(start(0, assignments("DW6 = 'FO'", 'The control text and', source)))).toBe(OK);
    expect(line.listen()).toBe(spaced(text(printed)));
  });
});

describeWith('shared')('R500 manual, 9.12', () => {
  /** The job block of an example, as words of DM 1. The scan has some hex digits in Cyrillic. */
  function jobBlock(from: string, to: string) {
    const table = between(from, to).replaceAll('С', 'C').replaceAll('Н', 'H').replaceAll('*', '');
    const words = [...table.matchAll(/PW(\d+)\s+([0-9A-F]+H)\b/g)];
    return Object.fromEntries(words.map(([, n, value]) => [`DM1.D${2 * (n - 1)}`, valueOf(value)]));
  }

  /** A CL500 whose ZS 2 gives the jobs to its R500 with CXN 2 and 3. A CL400 stands in for the CL300. */
  function run(
    words: Record<string, number>,
    prepare: (plc: (name: string) => Plc) => void,
    partner = 'small',
  ) {
    const call = 'CM -R5REQ,6\nP0 W 16#44\nP1 W 1\nP2 W 0\nP3 W 1\nP4 W M0\nP5 W M2';
    const both = 'channels: [{ protocol: buep64 }, { protocol: buep64 }]';
    const low = 'channels: [{ protocol: buep64, priority: low }, { protocol: buep64, priority: low }]';
    const plant = `plant: p
devices:
  zs0: { type: cl500 }
  zs2: { type: cl500, rack: zs0, zs: 2, program: { OM1: cycle.il, OM5: start.il }, dataModules: { 1: 32, 5: 512, 17: 512 } }
  zs3: { type: cl500, rack: zs0, zs: 3, dataModules: { 27: 512 } }
  cxn2: { type: r500, plc: zs0, module: 6, ${both} }
  cxn3: { type: r500, plc: zs0, module: 7, ${both} }
  small: { type: cl400, dataModules: { 12: 256, 35: 256 } }
  small-r500: { type: r500, plc: small, module: 1, ${low} }
  large: { type: cl500, dataModules: { 9: 512 } }
  large-zs1: { type: cl500, rack: large, zs: 1, dataModules: { 9: 512 } }
  large-r500: { type: r500, plc: large, module: 5, ${low} }
links:
  one: { type: serial, ends: [cxn2.1, ${partner}-r500.0] }
  other: { type: serial, ends: [cxn3.0, small-r500.1] }
`;
    const program = {
      'cycle.il': cycle(call, words['DM1.D2']),
      'start.il': initialise([0xffff, 0xffff, 6, 7, 0xffff]),
    };
    const twin = new TestTwin({ 'plant.yaml': plant, ...program }).runUntil('300ms');
    const plc = (name: string) => new Plc(twin, name);
    prepare(plc);
    twin.now('zs2', { set: { ...words, 'M20.0': 1 } });
    expect(plc('zs2').await(words['DM1.D4'])).toBe(OK);
    twin.expectReplayable(10);
    return plc;
  }

  test('9.12.1: nine words from byte 26H of DM 17 go to byte 64H of DM 35', () => {
    const words = jobBlock('9.12.1 SEND Job', 'Fig. 9-16');
    const plc = run(words, (plc) => plc('zs2').write('DM17.D', 0x26, counting(20)));
    expect(plc('small').read('DM35.D', 0x63, 20)).toEqual([0, ...counting(18), 0]);
  });

  test('9.12.2: 33 words from byte 1AH of DM 12 come to byte 50H of DM 27 in ZS 3', () => {
    const words = jobBlock('9.12.2 FETCH Job', 'Fig. 9-17');
    const plc = run(words, (plc) => plc('small').write('DM12.D', 0x1a, counting(68)));
    expect(plc('zs3').read('DM27.D', 0x4f, 68)).toEqual([0, ...counting(66), 0]);
  });

  test('9.12.3: the nine words of its table go to byte 24H of DM 9 in module 2', () => {
    const words = jobBlock('9.12.3 SEND Job', 'Fig. 9-18');
    // The scan has shifted the values of four rows away from their names.
    const table = between('9.12.3 SEND Job', 'Fig. 9-18');
    for (const [address, row] of [
      [10, /PW6 .*?(\w+H)/],
      [14, /PW8 .*?(\w+H)/],
      [16, /PW9 .*?(\w+H)/],
      [24, /words (\w+H)/],
    ] as const) {
      words[`DM1.D${address}`] = valueOf(row.exec(table)![1]);
    }
    const plc = run(words, (plc) => plc('zs2').write('DM5.D', 0x12, counting(20)), 'large');
    expect(plc('large-zs1').read('DM9.D', 0x23, 20)).toEqual([0, ...counting(18), 0]);
    expect(plc('large').read('DM9.D', 0x24, 2)).toEqual([0, 0]);
  });
});
