import { useWorkspace } from '@test/live';

const workspace = useWorkspace();

test('without a plant, up runs the factory through its incident, and the run replays', async () => {
  const { status, stdout, stderr } = await workspace.plctwin('up', '--until', '30s', '--speed', 'max');
  expect([status, stderr]).toEqual([0, '']);
  expect(stdout).toMatch(/^factory is up[^]*ALARM {2}Held by the packer[^]*over {3}Held by the packer/);
  expect(await workspace.plctwin('replay', 'latest')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('replays identically'),
  });
});
