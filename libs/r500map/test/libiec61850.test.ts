import { describeEvent } from '@plctwin/plant';
import { sentOn, serverTwin, transcript } from './client';
import { DM, OK, Pair } from './pair';

describe('recorded sessions with libiec61850', () => {
  test('its client associates, identifies, lists, reads and concludes', () => {
    const { peer, twin: accepted } = transcript('libiec61850-client.txt');
    const structure = {
      ...{ Number: 'integer32', Name: 'visible-string 4', Doses: 'float[2]', On: 'boolean' },
      ...{ Bits: 'bit-string 8', Raw: 'octet-string 2', Sum: 'double' },
    };
    const objects = {
      Cases: { at: 'DM10.D4', type: 'unsigned16' },
      Next: { at: 'DM10.D20', type: 'Recipe' },
    };
    const words = {
      4: 1234,
      20: 0xfffe,
      22: 0xffff,
      24: 0x4b4f,
      30: 0x3fc0,
      36: 0xa501,
      38: 0x0201,
      46: 0x4004,
    };
    const twin = serverTwin({ types: { Recipe: { structure } }, objects });
    for (const [offset, word] of Object.entries(words))
      twin.now('plc', { set: { [`DM10.D${offset}`]: word } });
    twin.now('map', { socket: { id: 'a', accepted: 'peer' } });
    for (const hex of peer) twin.now('map', { socket: { id: 'a', hex } }).runFor('25ms');

    expect(sentOn(twin, 'a')).toEqual(accepted);
    // These are the values that the client printed.
    expect(twin.events('mms.pdu').map(describeEvent)).toEqual(
      expect.arrayContaining([
        'CR 1 to peer: GetNameList response 4: Cases, Next',
        'CR 1 to peer: Read response 5: 1234',
        'CR 1 to peer: Read response 6: {-2, "OK", [1.5, 0], true, A5H, 0102H, 2.5}',
        'CR 1 to peer: Release response',
      ]),
    );
  });

  test('a PLC program identifies its example server', () => {
    const { peer, twin: accepted } = transcript('libiec61850-server.txt');
    const pair = new Pair({
      a: { connections: { 1: { connect: 18103 } } },
      b: { connections: {}, names: {} },
    });
    const hear = (news) =>
      pair.twin
        .runFor('30ms')
        .now('map', { socket: { id: 'out-1', ...news } })
        .runFor('30ms');
    const [confirm, accept, identity, conclude, released] = peer;

    pair.start('IN');
    for (const news of [{ connected: true }, { hex: confirm }, { hex: accept }]) hear(news);
    expect(pair.result()).toBe(OK);
    pair.start('ID', [0, 0, DM, 4, 0]);
    hear({ hex: identity });
    expect(pair.bytes('a', 0, 96).toString().split(/\0+/)).toEqual([
      'libiec61850.com',
      'LIBIEC61850',
      '1.5.3',
      '',
    ]);
    pair.start('CO');
    for (const hex of [conclude, released]) hear({ hex });
    expect([pair.result(), pair.states()[0]]).toEqual([OK, 'DIS_CON']);
    expect(sentOn(pair.twin, 'out-1')).toEqual(accepted);
  });
});
