import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { join } from 'node:path';
import { freePort } from '@plctwin/servers';
import { eventually, Workspace } from '@test/live';
import { describeWith } from '@test/needs';

describeWith('socat')('outside ends of a live twin', () => {
  const workspace = new Workspace();
  const cleanups: (() => unknown)[] = [];
  afterAll(async () => {
    for (const cleanup of cleanups) cleanup();
    await workspace.close();
  });

  test('a TCP client and a pty talk through a cable, and the run replays with both gone', async () => {
    const [port, path] = [await freePort(), join(workspace.path, 'tty')];
    workspace.write({
      'plant.yaml': `plant: bench
devices:
  lab-pc: { type: tcp, listen: ${port} }
  scale: { type: serial-port, path: ${path}, serial: 38400-8N1 }
links:
  cable: { type: serial, ends: [lab-pc, scale] }`,
    });
    const scale = spawn('socat', [`pty,raw,echo=0,link=${path}`, 'stdio']);
    cleanups.push(() => scale.kill());
    const twin = await workspace.up('plant.yaml');
    await twin.event(({ device, data }) => device === 'scale' && data.connection === 'up');
    const pc = connect(port, '127.0.0.1');
    cleanups.push(() => pc.destroy());
    await twin.event(({ device, data }) => device === 'lab-pc' && data.connection === 'up');

    const heard = { pc: '', scale: '' };
    pc.on('data', (chunk) => (heard.pc += chunk.toString('hex')));
    scale.stdout.on('data', (chunk) => (heard.scale += chunk.toString('hex')));
    // More than an end reads at a time, so that the line has to ask for the rest.
    const request = Buffer.from(Array.from({ length: 5000 }, (_, at) => at % 256));
    pc.write(request);
    await eventually(() => heard.scale.length >= 2 * request.length);
    scale.stdin.write('12.5 kg\r\n');
    await eventually(() => heard.pc.endsWith('0d0a'));
    expect(heard).toEqual({ scale: request.toString('hex'), pc: Buffer.from('12.5 kg\r\n').toString('hex') });

    expect(await twin.stop()).toBe(0);
    pc.destroy();
    if (scale.kill()) await once(scale, 'close');
    expect(await workspace.plctwin('replay', 'latest')).toMatchObject({ status: 0 });
    const stored = await workspace.json('events', 'latest', '--device', 'lab-pc', '--type', 'input');
    expect(stored.map(({ data }: any) => data.send?.hex ?? '').join('')).toBe(
      request.toString('hex').toUpperCase(),
    );
  });
});
