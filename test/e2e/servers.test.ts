import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { lightCells, useWorkspace } from '@test/live';

const onlyNode = useWorkspace(lightCells(1), { PLCTWIN_SERVER_PATH: '' });
const anyMachine = useWorkspace();
const data = join(onlyNode.path, '.plctwin');
const versionFile = join(data, 'postgres/PG_VERSION');

test('a machine without servers of its own runs those from npm', async () => {
  const twin = await onlyNode.up('plant.yaml');
  expect((await twin.connect()).info?.version).toBe('2.14.0');
  await twin.event(({ type }) => type === 'printer.line');
  expect(await twin.stop()).toBe(0);
  expect(readFileSync(versionFile, 'utf8')).toBe('18\n');
});

test('its data folder still opens once servers have been installed', async () => {
  const twin = await anyMachine.up('--resume', '--data', data);
  await twin.event(({ type }) => type === 'printer.line');
  expect(await twin.stop()).toBe(0);
  expect((await anyMachine.plctwin('replay', 'latest', '--data', data)).stdout).toContain('identically');
});

test('a data folder whose Postgres is gone is refused with the cause', async () => {
  writeFileSync(versionFile, '16\n');
  const { status, stderr } = await onlyNode.plctwin('runs');
  expect(status).toBe(2);
  expect(stderr).toContain('was made by Postgres 16, which is not found');
});
