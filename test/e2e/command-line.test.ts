import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { lightCells, useWorkspace } from '@test/live';

const workspace = useWorkspace({
  ...lightCells(1),
  'wrong.yaml': `plant: wrong
devices:
  plc: { type: s5-95u, scna: 5ms, program: wrong.awl }
  one: { type: cp521si, plc: plc, slot: 7 }
  two: { type: cp521si, plc: plc, slot: 7 }
links:
  cable: { type: serial, ends: [one, nowhere] }
`,
  'wrong.awl': 'OB 1\n:A I 32.0\n:= F 300.0\n:BE\n',
  'scenario.yaml': `steps:
  - { at: 100ms, device: plc-0, set: { I 32.0: 1 } }
  - { at: 200ms, device: plc-0, expect: { lamp: 1 } }
  - { at: 300ms, device: plc-0, expect: { FW 20: 5 } }
  - { at: 9s, device: plc-0, expect: { lamp: 1 } }
`,
});

test.each(['check', 'run', 'up'])(
  '%s reports every problem with file and line, and exits with 2',
  async (command) => {
    const { status, stdout, stderr } = await workspace.plctwin(command, 'wrong.yaml');
    expect(stderr).toMatch(/^wrong.yaml:3: .*"scna"; did you mean "scan"/m);
    expect(stderr).toMatch(/^wrong.yaml:7: .*no device "nowhere"/m);
    expect(stderr).toMatch(/^wrong.yaml:5: .*slot 7/m);
    expect(stderr).toMatch(/^wrong.awl:3: /m);
    expect(stderr).not.toMatch(/^\s+at /m);
    expect([status, stdout]).toEqual([2, '']);
    expect(existsSync(join(workspace.path, '.plctwin'))).toBe(false);
  },
);

test.each([
  [['run', 'plant.yaml', '--until', 'soon'], 'as in 250ms'],
  [['run', 'absent.yaml'], 'absent.yaml: error: there is no such file'],
  [['run', 'plant.yaml', '--scenario', '.'], 'it is a folder'],
  [['up', '--speed', '0'], 'a multiple of real time'],
  [['replay', 'latest'], 'no run is stored in .plctwin'],
  [['rnu'], 'unknown command'],
])('%j is refused', async (args, cause) => {
  expect(await workspace.plctwin(...args)).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(cause),
  });
});

test('run reports expectations like a test runner, and writes them for CI', async () => {
  const args = [
    'run',
    'plant.yaml',
    '--scenario',
    'scenario.yaml',
    '--until',
    '2s',
    '--junit',
    'out/report.xml',
  ];
  const { status, stdout } = await workspace.plctwin(...args);
  expect(stdout).toMatch(/log-0 +\| Scan .{4} at 00:00:01/);
  expect(stdout.split('\n').slice(-5)).toEqual([
    'ok    plc-0: lamp is 1 at 200ms',
    'FAIL  plc-0: FW 20 is 5 at 300ms, but it is 0 (scenario.yaml:4)',
    'skip  plc-0: lamp is 1 at 9s, but the run ended first',
    '1 passed, 1 failed, 1 skipped',
    '',
  ]);
  expect(status).toBe(1);
  const xml = readFileSync(join(workspace.path, 'out/report.xml'), 'utf8');
  expect(xml).toContain('<testsuite name="light" tests="3" failures="1" errors="0" skipped="1">');
  expect(xml).toContain('line="4"><failure message="expected that FW 20 is 5 at 300ms, but it is 0"/>');
});
