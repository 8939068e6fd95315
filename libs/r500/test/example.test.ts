import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '@test/needs';
import { TestTwin } from '@test/twin';

const read = (name: string) => readFileSync(join(ROOT, 'examples/rk512', name), 'utf8');

test('examples/rk512: an S5 builds RK512 telegrams for a CL400, and its scenario holds', () => {
  const files = Object.fromEntries(
    ['plant.yaml', 'filler.awl', 'packer.il'].map((name) => [name, read(name)]),
  );
  const twin = new TestTwin(files).scenario(read('scenario.yaml')).runUntil('16s');
  expect(twin.plant.warnings).toEqual([]);
  expect(twin.data('expectation').map(({ ok }) => ok)).toEqual(new Array(10).fill(true));
  expect(twin.data('frame', 'packer-r500').map(({ hex }) => hex)).toEqual(
    expect.arrayContaining(['000041440A000002FFFF00641068', '000045440B000002FFFF', '00000000000C1004']),
  );
  twin.expectReplayable(10);
});
