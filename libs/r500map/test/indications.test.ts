import { wordAscii } from '@plctwin/bosch-cl';
import { TestTwin } from '@test/twin';
import { Client, plantText, read, unsigned, vmd, write } from './client';

const START = 'CM -R5INIT,6\nP0 W 7\nP1 W 16#FFFF\nP2 W 16#FFFF\nP3 W 16#FFFF\nP4 W 16#FFFF\nP5 W M0\nEP\n';
/** Reads the ring once each time that M2.0 is set. */
const CYCLE =
  'A B M2.0\nJPCI done\nR B M2.0\nCM -R5IND,6\nP0 W 16#44\nP1 W 12\nP2 W 0\nP3 W 0\nP4 W M4\nP5 W M6\ndone:\nEP\n';

function setUp() {
  const plant = plantText({
    plc: { type: 'cl400', program: { OM1: 'cycle.il', OM5: 'start.il' }, dataModules: { 12: 128 } },
    map: {
      type: 'r500map',
      plc: 'plc',
      module: 7,
      objects: { Cases: { at: 'M20', type: 'unsigned16', index: 40 } },
    },
  });
  const twin = new TestTwin({ 'plant.yaml': plant, 'cycle.il': CYCLE, 'start.il': START }).runUntil('250ms');
  const messages = () => {
    twin
      .runFor('20ms')
      .now('plc', { set: { 'M2.0': 1 } })
      .runFor('20ms');
    return Array.from({ length: twin.read('plc', 'M6') as number }, (_, message) => {
      const [reference, service, ...rest] = [0, 2, 4, 6, 8].map(
        (at) => twin.read('plc', `DM12.D${16 * message + at}`) as number,
      );
      return [reference, wordAscii(service), ...rest].join(' ');
    });
  };
  return { twin, messages };
}

describe('R5IND', () => {
  test('reports each peripheral service with the words of 11.3', () => {
    const { twin, messages } = setUp();
    const client = new Client(twin);
    const attributes = { service: 'getVariableAccessAttributes', variable: vmd('Cases') };
    for (const request of [
      read('Cases'),
      write('Cases', unsigned(1)),
      attributes,
      { service: 'status' },
      { service: 'identify' },
    ])
      client.ask(request);
    expect(messages()).toEqual([
      '1 IN 0 0 0',
      '1 RE 40 6 0',
      '1 WR 40 6 0',
      '1 GV 40 6 0',
      '1 ST 0 0 0',
      '1 ID 0 0 0',
    ]);

    client.queue({
      kind: 'unconfirmed',
      report: { service: 'unsolicitedStatus', logical: 0, physical: 2, detail: '07000B' },
    });
    client.queue('A006020101BF4800').queue({ kind: 'reject', reason: { class: 2, code: 3 } });
    client.queueRequest(read('Cases')).queue({ kind: 'cancel-request', invokeId: 6 });
    client.queue({ kind: 'conclude-request' }).exchange();
    expect(messages()).toEqual(['1 US 2 7 11', '1 RJ 1 1 1', '1 RJ 0 2 3', '1 CA 0 0 0', '1 CO 0 0 0']);
  });

  test('tells whose Abort it was, and a broken lower layer is an Exception', () => {
    const { twin, messages } = setUp();
    const [polite, broken] = [new Client(twin, 'a'), new Client(twin, 'b')];
    messages();
    polite.layers.send({ service: 'abort', hex: '' });
    broken.outgoing = 'FF';
    for (const client of [polite, broken]) client.exchange();
    expect(messages()).toEqual(['1 AB 0 0 0', `2 EX ${0x6901} 0 0`, '2 AB 1 0 0']);
  });

  test('gives the Reject codes of class 4 as 11.3.1.3 numbers them', () => {
    const { twin, messages } = setUp();
    const client = new Client(twin);
    messages();
    client.queue('A302A000');
    for (const code of [1, 3, 4]) client.queue({ kind: 'reject', reason: { class: 4, code } });
    client.exchange();
    expect(messages()).toEqual(['1 RJ 1 4 4', '1 RJ 0 4 1', '1 RJ 0 4 8', '1 RJ 0 4 9']);
  });

  test('the ring keeps the last eight', () => {
    const { twin, messages } = setUp();
    const client = new Client(twin);
    for (let n = 0; n < 9; n++) client.queueRequest({ service: n < 8 ? 'status' : 'identify' });
    client.exchange();
    expect(messages()).toEqual([...Array(7).fill('1 ST 0 0 0'), '1 ID 0 0 0']);
  });
});
