import { Client, read, serverTwin, unsigned, write } from './client';

function setUp() {
  const twin = serverTwin(
    {},
    { operator: { type: 'terminal' } },
    { cable: { type: 'serial', ends: ['map', 'operator'] } },
  );
  let seen = 0;
  const newLines = () => {
    const lines = twin.runFor('1s').data('terminal.line').slice(seen);
    seen += lines.length;
    return lines.map(({ text }) => text).filter(Boolean);
  };
  const type = (text) => {
    twin.now('operator', { send: { text } });
    return newLines();
  };
  return { twin, type, newLines, startUp: newLines(), client: new Client(twin) };
}

const CASES = 'CR 1    Cases: index 1, type 6 (unsigned16), vmd scope';
const withoutTime = (lines) => lines.map((line) => line.slice(24));

describe('the protocol monitor', () => {
  test('reports the start-up with date and time, and then is off', () => {
    const { startUp, client, newLines } = setUp();
    expect(startUp[0]).toBe('2000-01-01 00:00:00.200 CCL loaded: 0 connections');
    expect(withoutTime(startUp.slice(1))).toEqual(['OD loaded: 1 objects', 'NL loaded: 0 names']);
    client.ask(read('Cases'));
    expect(newLines()).toEqual([]);
  });

  test.each([
    ['tj\r\r\r\r\r\r', ['CR 1 <- Write request 1', 'CR 1 -> Write response 1']],
    ['Tj\rn\rJ\rj\r\r\r', ['CR 1 <- Write request 1: Cases', CASES, 'CR 1 -> Write response 1: written']],
    ['tj\r\r\rj\rj\r\r', ['CR 1 <- Write request 1: Cases = 5', CASES, 'CR 1 -> Write response 1: written']],
  ])('the keys %j choose how much it says', (keys, lines) => {
    const { twin, type, client, newLines } = setUp();
    expect(type(keys)[1]).toBe('N  Protocol monitor on? J');
    expect(twin.read('map', 'display')).toBe('-');
    client.ask(write('Cases', unsigned(5)));
    expect(withoutTime(newLines())).toEqual(lines);
    twin.expectReplayable();
  });

  test('with only errors, it shows negative results and Conclude', () => {
    const { type, client, newLines } = setUp();
    type('tj\r\rn\r\r');
    client.ask(read('Cases'));
    client.ask(read('Nothing'));
    client.queue({ kind: 'conclude-request' }).exchange();
    expect(withoutTime(newLines())).toEqual([
      'CR 1 -> Read response 2: object-non-existent',
      'CR 1 <- Conclude request',
      'CR 1 -> Conclude response',
    ]);
  });

  test('it slows the module to 9600 baud, and in toggle mode stops it until C', () => {
    const { type, client } = setUp();
    const twoRequests = () =>
      client.queueRequest({ service: 'identify' }).queueRequest({ service: 'status' });
    type('tj\r\r\r\r\r\r');
    expect(twoRequests().exchange('100ms')).toHaveLength(1);
    expect(client.exchange('20ms')).toHaveLength(1);
    type('t\rj\r\r\r\r\r');
    expect(twoRequests().exchange('5s')).toHaveLength(1);
    type('c');
    expect(client.exchange()).toHaveLength(1);
  });

  test('a partner that floods it while it waits for C is aborted, with Exception 6807H', () => {
    const { twin, type, client } = setUp();
    type('tj\rj\r\r\r\r\r');
    for (let n = 0; n < 40; n++)
      client.queueRequest(write('Cases', { kind: 'octet-string', hex: '00'.repeat(8000) }));
    expect(client.exchange().at(-1)).toEqual({ kind: 'abort' });
    type('tn\r\r');
    expect(twin.data('job.indication').map(({ words }) => words[2])).toContain(0x6807);
  });

  test('prints and resets its statistics', () => {
    const { type, client } = setUp();
    client.ask(read('Cases'));
    client.ask(read('Cases'));
    const row = (lines) =>
      lines
        .find((line) => line.endsWith('client-a'))
        .split(/ +/)
        .join(' ');
    const lines = type('t\rj\rj\r');
    expect(lines).toContainEqual(expect.stringMatching(/^Node map, MAC 00-60-34-/));
    expect(row(lines)).toBe('1 CON 0 0 2 1 0 client-a');
    expect(row(type('t\rj\r\r'))).toBe('1 CON 0 0 0 0 0 client-a');
  });
});
