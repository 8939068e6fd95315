import { Plc } from '../plc';

const [UP, DOWN, SET, RESET, ENABLE] = [1, 2, 4, 8, 16];
const counter = () =>
  new Plc(`OB 1 | A I 0.4 | FR C 9 | A I 0.0 | CU C 9 | A I 0.1 | CD C 9 | A I 0.2 | L FW 0 | S C 9 | A I 0.3 | R C 9
    L C 9 | T FW 2 | LD C 9 | T FW 4 | A C 9 | = Q 0.0 | AN C 9 | = Q 0.1 | BE`);

test.each([
  ['counts leading edges only', 0, [UP, UP, 0, UP, 0], [1, 1, 1, 2, 2]],
  ['counts down and stays at 0', 0x002, [SET, DOWN, 0, DOWN, 0, DOWN], [2, 1, 1, 0, 0, 0]],
  ['stays at 999', 0x998, [SET, UP, 0, UP], [998, 999, 999, 999]],
  ['is set on an edge only', 0x410, [SET, SET | UP, SET], [410, 411, 411]],
  ['ignores the top four bits of its preset', 0xf037, [SET], [37]],
  ['counts both ways in one scan', 0x005, [SET, UP | DOWN], [5, 5]],
  ['is held at 0 by R, and remembers the edge', 0x005, [SET, RESET, RESET | UP, UP], [5, 0, 0, 0]],
  ['counts again on each edge of FR', 0, [UP, UP | ENABLE, UP | ENABLE, UP, UP | ENABLE], [1, 2, 2, 2, 3]],
  ['is set again by FR', 0x007, [SET, SET | DOWN, SET, SET | ENABLE], [7, 6, 6, 7]],
])('a counter %s', (_, preset, inputs, counts) => {
  const plc = counter().set({ 'FW 0': preset });
  expect(inputs.map((byte) => plc.set({ 'IB 0': byte }).scan().read('FW 2'))).toEqual(counts);
});

test('it scans as 1 unless it is 0, and loads in BCD', () => {
  counter()
    .scan()
    .expect({ 'QB 0': 0b10 })
    .set({ 'C 9': 256 })
    .scan()
    .expect({ 'QB 0': 0b01, 'FW 2': 256, 'FW 4': 0x256 });
});
