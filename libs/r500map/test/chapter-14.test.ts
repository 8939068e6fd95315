import { mapProgram } from '@test/bosch-programs';
import { describeWith } from '@test/needs';
import { TestTwin } from '@test/twin';
import { plantText } from './client';

/** The program waits 60 s, initiates, and writes once for each connection. It counts its good writes in M22. */
function example() {
  const { program, dataModules, files } = mapProgram();
  const types = { Words: { index: 2, type: 'unsigned16[4]' } };
  const devices = {
    sender: { type: 'cl400', program, dataModules, scan: '16ms' },
    'sender-map': {
      ...{ type: 'r500map', plc: 'sender', module: 10, types },
      connections: { 1: { partner: 'receiver-map' } },
      names: { 110: { name: 'Inbox', type: 'Words' } },
    },
    receiver: { type: 'cl400', dataModules: { 20: 8 } },
    'receiver-map': {
      type: 'r500map',
      plc: 'receiver',
      module: 7,
      types,
      objects: { Inbox: { at: 'DM20.D0', type: 'Words' } },
    },
  };
  const plant = plantText(devices, { lan: { type: 'ethernet', ends: ['sender-map', 'receiver-map'] } });
  const twin = new TestTwin({ 'plant.yaml': plant, ...files }).at('1s', 'sender', {
    set: { 'DM4.D0': 0x1111, 'DM4.D6': 0x4444 },
  });
  const outcome = () => ({
    connection: twin.read('sender-map', 'CR1'),
    writes: twin.read('sender', 'M22'),
    received: [twin.read('receiver', 'DM20.D0'), twin.read('receiver', 'DM20.D6')],
  });
  return { twin, outcome };
}

describeWith('shared')('the program of chapter 14', () => {
  test('connects, writes to a second PLC, and after a cut cable reconnects and writes again', () => {
    const { twin, outcome } = example();
    twin.runUntil('59s');
    expect(outcome()).toEqual({ connection: 'DIS_CON', writes: 0, received: [0, 0] });
    twin.runUntil('62s');
    expect(outcome()).toEqual({ connection: 'CON', writes: 1, received: [0x1111, 0x4444] });

    twin
      .now('lan', { fault: 'cut', for: '40s' })
      .now('sender', { set: { 'DM4.D0': 0x2222 } })
      .runUntil('101s');
    expect(outcome()).toMatchObject({ connection: expect.not.stringMatching(/^CON/), writes: 1 });
    twin.runUntil('105s');
    expect(outcome()).toEqual({ connection: 'CON', writes: 2, received: [0x2222, 0x4444] });
  });
});
