import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { asciiWord } from '@plctwin/bosch-cl';
import { freePort } from '@plctwin/servers';
import { jobPlc, jobSettings } from '@test/bosch-jobs';
import { eventually, useWorkspace } from '@test/live';
import { MmsClient } from '../../bench/mms-client';
import { read, transcript, unsigned, write } from '../../libs/r500map/test/client';

const HTTP = 'GET / HTTP/1.1\r\n\r\n';

describe('MMS over TCP with a live R500MAP', () => {
  const workspace = useWorkspace();
  let port: number;
  let twin;

  const cases = async (client) => (await client.request(read('Cases'))).response.results[0].value;

  /** A bare socket, and all that it has heard as hex. */
  async function openSocket() {
    const socket = connect(port, '127.0.0.1').setNoDelay(true);
    const peer = { socket, heard: '', closed: once(socket, 'close') };
    socket.on('data', (bytes) => (peer.heard += bytes.toString('hex').toUpperCase()));
    await once(socket, 'connect');
    return peer;
  }

  beforeAll(async () => {
    port = await freePort();
    const { entry, files } = jobPlc({ lines: [7], dataModules: { 4: 128 }, tags: { fetched: 'DM4.D0' } });
    workspace.write({
      ...files,
      'plant.yaml': `
plant: packing
devices:
  packer: { type: cl400, dataModules: { 10: 512 }, tags: { cases: DM10.D4 } }
  packer-map:
    type: r500map
    plc: packer
    module: 7
    listen: 127.0.0.1:${port}
    objects: { Cases: { at: DM10.D4, type: unsigned16 } }
  office: ${entry}
  office-map:
    type: r500map
    plc: office
    module: 7
    connections: { 1: { connect: 127.0.0.1:${port} } }
    names: { 110: { name: Cases, type: unsigned16 } }`,
    });
    twin = await workspace.up('plant.yaml');
  });

  test("a client's Write reaches the PLC, and its Read sees what an operator has set", async () => {
    const client = await MmsClient.associate(port);
    await client.request(write('Cases', unsigned(40000)) as any);
    await twin.event(({ type, data }) => type === 'tag' && data.name === 'cases' && data.value === 40000);
    await twin.command('packer', { set: { 'DM10.D4': 1234 } });
    expect(await cases(client)).toBe(1234);
    client.close();
  });

  test("libiec61850's recorded call and Identify get the recorded answers, even byte by byte", async () => {
    const recorded = transcript('libiec61850-client.txt');
    const peer = await openSocket();
    for (const [n, packet] of recorded.peer.slice(0, 3).entries()) {
      for (const byte of Buffer.from(packet, 'hex')) {
        peer.socket.write(Buffer.of(byte));
        await sleep(1);
      }
      const expected = recorded.twin.slice(0, n + 1).join('');
      await eventually(() => peer.heard.length >= expected.length);
      expect(peer.heard).toBe(expected);
    }
    peer.socket.destroy();
  });

  test('a peer that speaks something else is cut off, and its neighbour is not', async () => {
    const [client, stranger] = await Promise.all([MmsClient.associate(port), openSocket()]);
    stranger.socket.write(HTTP);
    await stranger.closed;
    expect(await cases(client)).toBe(1234);
    client.close();
  });

  test("a PLC's jobs call a server over TCP and read from it", async () => {
    for (const [number, service] of ['IN', 'RE', 'CO'].entries()) {
      const words = [0, number, 1, asciiWord(service), 110, 6, 0x44, 4, 0];
      await twin.command('office', { set: jobSettings(words, number) });
      const { data } = await twin.event(({ type, data }) => type === 'job.result' && data.number === number);
      expect(data).toMatchObject({ status: 0, error: 0 });
    }
    await twin.event(({ type, data }) => type === 'tag' && data.name === 'fetched' && data.value === 1234);
  });

  test('the run replays without the peers', async () => {
    expect(await twin.stop()).toBe(0);
    expect(await workspace.plctwin('replay', 'latest')).toMatchObject({ status: 0, stderr: '' });
    const inputs = await workspace.json<any>('events', 'latest', '--type', 'input', '--device', 'packer-map');
    expect(inputs.map(({ data }) => data.socket.hex)).toContain(
      Buffer.from(HTTP).toString('hex').toUpperCase(),
    );
  });
});
