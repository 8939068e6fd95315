import fc from 'fast-check';
import { Telnet } from '../src/telnet';

const hex = (bytes) => Buffer.from(bytes).toString('hex');
function session(mode) {
  const written: string[] = [];
  const telnet = new Telnet(mode, (bytes) => written.push(hex(bytes)));
  const receive = (text) => hex(telnet.receive(Buffer.from(text.replaceAll(' ', ''), 'hex')));
  return { telnet, written, receive };
}

test('a client that opens with negotiation gets binary, echo and no go-ahead, and nothing else', () => {
  const { written, receive } = session('auto');
  // WILL window size, WILL terminal type, DO echo, WILL and DO suppress go-ahead, then a window size.
  expect(receive('fffb1f fffb18 fffd01 fffb03 fffd03 fffa1f00ffff0018fff0 41')).toBe('41');
  expect(written).toEqual(['fffb00fffd00', 'fffe1f', 'fffe18', 'fffb01', 'fffd03', 'fffb03']);
});

test('agreement and refusal get no answer, so negotiation ends', () => {
  const { telnet, written, receive } = session(true);
  telnet.open('listen');
  receive('fffd00 fffd01 fffd03 fffb00 fffc18 fffe1f fffd01');
  expect(written).toEqual(['fffb00fffb01fffb03fffd00']);
});

test('CR NUL is CR until the peer sends binary', () => {
  const { receive } = session('auto');
  expect(receive('fffd03 0d00 0d0a 0d')).toBe('0d0d0a0d');
  expect(receive('00 fffb00 0d00')).toBe('0d00');
});

test('all data passes in binary telnet, however it is split', () => {
  const bytes = fc.array(fc.oneof(fc.constantFrom(255, 253, 250, 240, 13, 0), fc.nat(255)), {
    size: 'medium',
  });
  fc.assert(
    fc.property(bytes, (data) => {
      const [sender, receiver] = [session(true), session('auto')];
      receiver.receive('fffb00');
      sender.telnet.send(data);
      expect((sender.written[0].match(/../g) ?? []).map(receiver.receive).join('')).toBe(hex(data));
    }),
  );
});

test.each([
  ['auto', '02 fffd01 ffff 0d00'],
  ['auto', 'ff004144 fffd01'],
  ['auto', 'fffdff'],
  [false, 'fffd01 ffff'],
])('with telnet: %s, the raw data %s is left alone', (mode, data) => {
  const { telnet, written, receive } = session(mode);
  expect([receive(data), receive('fffb00')]).toEqual([data.replaceAll(' ', ''), 'fffb00']);
  telnet.send([0xff]);
  expect(written).toEqual(['ff']);
});
