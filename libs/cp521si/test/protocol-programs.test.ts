import { toHex } from '@plctwin/device-kit';
import { describeWith, sharedText } from '@test/needs';
import { TestTwin } from '@test/twin';

const station = (name, program) =>
  `${name}: { type: s5-95u, program: ${program} }\n  ${name}-cp: { type: cp521si, plc: ${name}, slot: 0 }`;

function plant(devices: string[], link: string, files: Record<string, string>) {
  return new TestTwin({
    'plant.yaml': `plant: test\ndevices:\n  ${devices.join('\n  ')}\nlinks:\n  line: ${link}`,
    ...files,
  });
}

/** Words of a data block, in hex. */
const words = (twin, cpu, block, first, count) =>
  toHex(
    Array.from({ length: count }, (_, i) => twin.read(cpu, `DB${block}.DW${first + i}`)).flatMap((word) => [
      word >> 8,
      word,
    ]),
  );
const outcomes = (twin, cp) =>
  twin
    .data('frame', cp)
    .flatMap(({ protocol, direction, outcome }) => (protocol === 'ascii' ? [] : `${direction} ${outcome}`));

describeWith('shared')("Siemens's 3964(R) program (8.6)", () => {
  const files = () => ({ '3964r.awl': sharedText('programs/3964r.awl') });
  const withProbe = () =>
    plant(
      [station('a', '3964r.awl'), 'partner: { type: probe }'],
      '{ type: serial, ends: [a-cp, partner] }',
      files(),
    );
  const twoStations = () =>
    plant(
      [station('a', '3964r.awl'), station('b', '3964r.awl')],
      '{ type: serial, ends: [a-cp, b-cp] }',
      files(),
    );

  test('takes a frame from a partner, and sends its own every 3 s', () => {
    const twin = withProbe();
    twin
      .at('1s', 'partner', { send: { hex: '02' } })
      .at('1010ms', 'partner', { send: { hex: '41 10 10 43 44 45 46 10 03' } });
    while (twin.data('serial.tx', 'a-cp').at(-1)?.hex !== '02' && twin.nowUs < 5e6) twin.runFor('50ms');
    expect(words(twin, 'a', 22, 0, 4)).toBe('0006411043444546');
    twin.now('partner', { send: { hex: '10' } }).runFor('100ms');
    expect(twin.data('serial.tx', 'a-cp').at(-1).hex).toBe(`${words(twin, 'a', 21, 0, 6)}1003`);
    expect(twin.read('a', 'F 80.2')).toBe(1);
    twin.now('partner', { send: { hex: '10' } }).runFor('100ms');
    expect(['F 80.2', 'F 80.1', 'FY 90'].map((operand) => twin.read('a', operand))).toEqual([0, 0, 0]);
    twin.expectReplayable();
  });

  test('a silent partner leaves CBS 15H in FY 90, and sets the error flag', () => {
    const twin = withProbe().runUntil('16s');
    expect(
      twin
        .data('serial.tx', 'a-cp')
        .slice(0, 7)
        .map(({ hex }) => hex),
    ).toEqual([...Array(6).fill('02'), '15']);
    expect(twin.read('a', 'FY 90')).toBe(0x15);
  });

  test('two stations with this program exchange their frames, if one starts later', () => {
    const twin = twoStations();
    twin.at(0, 'b', { switch: 'stop' }).at('1s', 'b', { switch: 'run' }).runUntil('11s');
    for (const [cpu, partner] of ['ab', 'ba']) {
      expect(outcomes(twin, `${cpu}-cp`).toSorted()).toEqual([
        ...Array(3).fill('received ok'),
        ...Array(3).fill('sent ok'),
      ]);
      expect(words(twin, cpu, 22, 0, 7)).toBe(`000C${words(twin, partner, 21, 0, 6)}`);
    }
  });

  test('started in the same instant they send STX together, and both have low priority', () => {
    const twin = twoStations().runUntil('5s');
    expect([twin.read('a', 'FY 90'), twin.read('b', 'FY 90')]).toEqual([0x1d, 0x1d]);
  });
});

describeWith('shared')("Siemens's SINEC L1 program (9.6)", () => {
  const program = () => sharedText('programs/sinec-l1.awl');

  test('exchanges messages with a master', () => {
    const devices = [station('a', 'l1.awl'), 'master: { type: sinec-l1-master }'];
    const twin = plant(devices, '{ type: sinec-l1, ends: [master, a-cp] }', { 'l1.awl': program() });
    twin.at('1s', 'master', { send: { to: 2, text: 'RECIPE 7' } }).runUntil('8s');
    expect(words(twin, 'a', 22, 0, 5)).toBe(`0800${toHex(Buffer.from('RECIPE 7'))}`);
    expect(['hex', 'source', 'received', 'sent'].map((operand) => twin.read('master', operand))).toEqual([
      words(twin, 'a', 21, 1, 6),
      2,
      2,
      1,
    ]);
    expect(['F 80.1', 'FY 90'].map((operand) => twin.read('a', operand))).toEqual([0, 0]);
    twin.expectReplayable();
  });

  test('with FB 4 in place of FB 3 it is the point-to-point master of slave 1', () => {
    const twin = plant(
      [station('m', 'master.awl'), station('s', 'slave.awl')],
      '{ type: sinec-l1, ends: [m-cp, s-cp] }',
      {
        'master.awl': program()
          .replace(/:JC +FB 3\nNAME.*/, `:JC FB 4\n${/^FB 4\n(NAME.*)/m.exec(program())![1]}`)
          .replace(/(ZIEL +:KF )\+0/, '$1+1'),
        'slave.awl': program().replace('KH 0200', 'KH 0100'),
      },
    ).runUntil('5s');
    expect(words(twin, 'm', 22, 0, 7)).toBe(`0C01${words(twin, 's', 21, 1, 6)}`);
    expect(words(twin, 's', 22, 0, 7)).toBe(`0C00${words(twin, 'm', 21, 1, 6)}`);
  });
});
