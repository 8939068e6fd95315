import { deviceOf } from '@plctwin/plant';
import { TestTwin } from '@test/twin';
import { deviceSheet, frontsOf, topologyOf } from '../src';

const FILES = {
  'plant.yaml': `plant: shop
start: 2026-01-05T06:00:00+01:00
devices:
  late-cp: { type: cp521si, plc: press, slot: 7 }
  press: { type: s5-95u, program: press.awl, scan: 20ms, tags: { lamp: Q 32.0, spare: I 33.7 } }
  early-cp: { type: cp521si, plc: press, slot: 1 }
  saw: { type: cl400, program: { OM1: saw.il } }
  saw-r500: { type: r500, plc: saw, module: 5, channels: [{ protocol: buep64 }, { protocol: buep64 }] }
  desk: { type: terminal, echo: true }
links:
  cable: { type: serial, ends: [early-cp, saw-r500.1] }
`,
  'press.awl': `OB 1
  :A  I 32.1
  :AN I 32.0
  :=  Q 32.0
  :L  IW 120
  :JU PB 1
  :BE

PB 1
  :L  IW 40
  :T  QW 120
  :BE
`,
  'saw.il': 'A B I0.3\n= B O1.0\nL W I4,A\nT W A,M2\nEP\n',
};

function sheetOf(twin: TestTwin, name: string, watched?: string[]) {
  return deviceSheet(deviceOf(twin.plant, name), twin.simulation.model(name), twin.nowUs - 1, watched);
}

const names = (operands) => operands.map(({ operand }) => operand);

test('a rack has its CPU first and its modules by slot, and a cable knows its ports', () => {
  const { cells, localStartMs } = topologyOf(new TestTwin(FILES).plant);
  expect(new Date(localStartMs).toISOString()).toBe('2026-01-05T06:00:00.000Z');
  expect(cells.map(({ racks }) => racks.map((rack) => rack.map(({ name, slot }) => [name, slot])))).toEqual([
    [
      [
        ['press', undefined],
        ['early-cp', 1],
        ['late-cp', 7],
      ],
      [
        ['saw', undefined],
        ['saw-r500', 5],
      ],
    ],
    [[['desk', undefined]]],
  ]);
  expect(cells[0].links[0].ends).toMatchObject([{ device: 'early-cp' }, { device: 'saw-r500', port: '1' }]);
});

test("an S5's inputs are those that its program or tags name, without modules' bytes or block calls", () => {
  const twin = new TestTwin(FILES).at('10ms', 'press', { set: { 'I 32.1': 1 } }).runUntil('100ms');
  const { cpu } = sheetOf(twin, 'press', ['lamp', 'nonsense']);
  expect(names(cpu!.inputs)).toEqual(['I 32.0', 'I 32.1', 'I 33.7', 'IW 40']);
  const lamp = { operand: 'Q 32.0', name: 'lamp', bits: 1, value: 1 };
  expect(cpu!.outputs).toEqual([lamp]);
  expect(cpu!.watched).toEqual([lamp, null]);
});

test("a Bosch CPU's inputs and outputs are found too", () => {
  const { cpu } = sheetOf(new TestTwin(FILES).runUntil('100ms'), 'saw');
  expect([names(cpu!.inputs), names(cpu!.outputs)]).toEqual([['I0.3', 'I4'], ['O1.0']]);
});

test('buttons come from the schema of the actions', () => {
  const { verbs } = sheetOf(new TestTwin(FILES).runUntil('100ms'), 'cable');
  expect(verbs.find(({ name }) => name === 'fault')!.choices).toEqual([
    'cut',
    'noise',
    'drop',
    'break',
    'clear',
  ]);
});

test("a front shows a CPU's tags and a screen's last lines", () => {
  const twin = new TestTwin(FILES)
    .at(0, 'desk', { send: { text: 'a\r\nb\r\n\r\nc\r\nd' } })
    .runUntil('100ms');
  const frontOf = (name) => new Map(frontsOf(twin.simulation.cellOf(name), 100_000)).get(name);
  expect(frontOf('press')).toMatchObject({
    status: 'RUN',
    tags: [
      ['lamp', 0],
      ['spare', 0],
    ],
  });
  expect(frontOf('desk')!.lines).toEqual(['b', 'c', 'd']);
});
