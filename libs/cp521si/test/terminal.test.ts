import { Station } from './station';

const terminal = (db1 = '', peer = '{ type: terminal }') =>
  new Station({
    peer,
    submodule: { 1: `:0$800110$:7$6$100$0D$00$${db1}`, 2: '1:^[[2J^[[3;5HLevel "KF3,0"$2:ok$' },
  });

test('texts go to the screen without waiting times, while keys come in', () => {
  const twin = terminal().now('peer', { send: { text: 'STOP\b\bART\r' } });
  twin.jobs('3001 002A', '3002').runFor('20ms');
  expect(
    twin
      .view('peer')
      .screen!.lines.slice(2, 4)
      .map((line) => line.trimEnd()),
  ).toEqual(['    Level  42', 'ok']);
  expect(twin.fetch()).toEqual({ text: 'START\r', end: '5000 0000 0006 0000' });
  twin.expectReplayable();
});

test('a single key is a frame once the character delay has run out', () => {
  const twin = terminal().peerSends('7', '900ms');
  expect(twin.fetch().end).toBe('5000 0200 0000 0000');
  expect(twin.runFor('100ms').fetch()).toEqual({ text: '7', end: '5900 0000 0001 0000' });
});

test('send jobs are illegal (table 7-5)', () => {
  expect(terminal().job('A001 0001')).toMatch(/^40.. 0000 0000 A001/);
});

test('only XOFF stops the texts, and keys do not', () => {
  const twin = terminal(':2$11$13$', '{ type: probe }');
  expect(twin.peerSends('a').jobs('4002').line).toBe('ok');
  expect(twin.peerSends('\x13').jobs('4002').runFor('1s').line).toBe('ok');
  expect(twin.peerSends('\x11').line).toBe('okok');
  twin.expectReplayable();
});

test('with the handshake, texts wait for DSR for as long as it takes', () => {
  const twin = terminal('', '{ type: probe }').jobs('9000 0800 0001 0101');
  twin
    .now('peer', { lines: { dtr: false } })
    .jobs('2001', '4002')
    .runFor('21s');
  expect([twin.reply.slice(0, 4), twin.line]).toEqual(['0012', '']);
  twin.now('peer', { lines: { dtr: true } }).runFor('1s');
  expect([twin.reply.slice(0, 4), twin.line, twin.read('peer', 'cts')]).toEqual(['0002', 'ok', 0]);
  twin.expectReplayable();
});
