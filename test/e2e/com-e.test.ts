import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort } from '@plctwin/servers';
import { Workspace } from '@test/live';
import { describeWith } from '@test/needs';

const FILE = 'CL4DM0D0L510';
/** Every byte value, with the line ends that netascii must not change. */
const CONTENT = Buffer.from(Array.from({ length: 510 }, (_, at) => (at % 5 === 0 ? [13, 10][at % 2] : at)));

describeWith('tftp', 'curl')('TFTP from a live COM-E', () => {
  const workspace = new Workspace();
  let port: number;
  let twin;

  const tool = (name: string, ...args: string[]) => {
    const { status, stdout, stderr } = spawnSync(name, args, { cwd: workspace.path, timeout: 60_000 });
    return { status, stdout, said: `${stdout}${stderr}` };
  };
  const curl = (file: string, ...args: string[]) =>
    tool('curl', '-sS', '--noproxy', '*', ...args, `tftp://127.0.0.1:${port}/${file}`);
  const tftp = (mode: string, ...command: string[]) =>
    tool('tftp', '-m', mode, '127.0.0.1', String(port), '-c', ...command);

  beforeAll(async () => {
    port = await freePort();
    workspace.write({
      'plant.yaml': `
plant: files
devices:
  plc: { type: cl400, dataModules: { 0: 512 } }
  eth: { type: com-e, plc: plc, module: 6, ip: 142.2.26.129, tftp: 127.0.0.1:${port} }
  pc: { type: pc, ip: 142.2.1.50, server: 142.2.26.129 }
links: { lan: { type: ethernet, ends: [eth, pc] } }`,
      'fill.yaml': `steps: [{ at: 300ms, device: pc, write: DM0.D0, data: { hex: "${CONTENT.toString('hex')}" } }]`,
    });
    twin = await workspace.up('plant.yaml', '--scenario', 'fill.yaml');
    await twin.event(({ device, type }) => device === 'pc' && type === 'frame');
  });
  afterAll(() => workspace.close());

  test('curl reads a data module', () => {
    expect(curl(FILE).stdout).toEqual(CONTENT);
  });

  test.each(['binary', 'ascii'])('tftp reads it in %s mode', (mode) => {
    tftp(mode, 'get', FILE, mode);
    expect(readFileSync(join(workspace.path, mode))).toEqual(CONTENT);
  });

  test('a write is an illegal operation', () => {
    expect(tftp('binary', 'put', 'plant.yaml', FILE).said).toContain('Illegal TFTP operation');
    expect(curl(FILE, '-T', 'plant.yaml').status).toBe(71);
  });

  test('a wrong name is not found', () => {
    expect(tftp('binary', 'get', 'CL4DM1D0L510').said).toContain('File not found');
    expect(curl('CL9M0L2').status).toBe(68);
  });

  test('the run replays without the clients', async () => {
    await twin.stop();
    expect((await workspace.plctwin('replay', 'latest')).status).toBe(0);
    const inputs = await workspace.json('events', 'latest', '--type', 'input', '--device', 'eth');
    expect(inputs.length).toBeGreaterThanOrEqual(7);
  });
});
