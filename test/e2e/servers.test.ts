import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { accessStore } from '@plctwin/servers';
import { eventually, isRunning, lightCells, useWorkspace } from '@test/live';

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

describe('a Postgres that several commands share', () => {
  const workspace = useWorkspace(lightCells(1));
  const folder = join(workspace.path, '.plctwin');
  beforeAll(() => workspace.plctwin('run', 'plant.yaml', '--until', '1h', '--store'));

  /** A command that stays, as one does behind a pager. */
  async function reader() {
    const child = workspace.spawn(['events', 'latest']);
    await once(child.stdout, 'readable');
    return child;
  }

  test.each([
    ['loses its reader', (child) => child.stdout.destroy()],
    ['is interrupted', (child) => child.kill('SIGINT')],
    ['is killed', (child) => child.kill('SIGKILL')],
  ])('stays when the one that started it %s', async (_, end) => {
    const starter = await reader();
    const other = await accessStore(folder, undefined);
    end(starter);
    await once(starter, 'exit');
    await sleep(1500);
    await expect(other.store.database.rows('SELECT 1 AS one').finally(other.close)).resolves.toEqual([
      { one: 1 },
    ]);
  });

  test('goes when the last one is killed, although another started it', async () => {
    const starter = await accessStore(folder, undefined);
    const pid = starter.embedded!.pid!;
    const last = await reader();
    await starter.close();
    expect(isRunning(pid)).toBe(true);
    last.kill('SIGKILL');
    await eventually(() => !isRunning(pid), 'Postgres to end', 20_000);
  });
});
