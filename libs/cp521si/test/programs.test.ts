import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeWith, ROOT, sharedText } from '@test/needs';
import { TestTwin } from '@test/twin';

const program = (name) => sharedText(`programs/${name}`);
const words = (twin, device, block, count) =>
  Array.from({ length: count }, (_, i) => twin.read(device, `DB${block}.DW${i}`));

function patched(text, from, to) {
  expect(text).toMatch(from);
  return text.replace(from, to);
}

describeWith('shared')('ascii.awl', () => {
  const twoStations = (listing, scan = '10ms') =>
    new TestTwin({
      'plant.yaml': `plant: p
devices:
  a: { type: s5-95u, program: p.awl, scan: ${scan}, tags: { sending: F 80.2, send-failed: F 80.1, receive-failed: F 80.5 } }
  b: { type: s5-100u, program: p.awl, scan: 7ms }
  cp-a: { type: cp521si, plc: a, slot: 5 }
  cp-b: { type: cp521si, plc: b, slot: 5, battery: false }
links:
  cable: { type: serial, ends: [cp-a, cp-b] }`,
      'p.awl': listing,
    });
  const withLength = (length) => patched(program('ascii.awl'), /(QLAE *:KF \+)256/, `$1${length}`);
  const failures = (twin) => twin.data('tag').filter(({ name, value }) => name.endsWith('failed') && value);

  test('two stations exchange their DB 21, unchanged', () => {
    const twin = twoStations(program('ascii.awl'));
    twin.at('100ms', 'a', { set: { 'DB21.DW127': 0xcafe } }).runUntil('10s');
    expect(words(twin, 'b', 22, 128)).toEqual(words(twin, 'a', 21, 128));
    expect(words(twin, 'a', 22, 128)).toEqual(words(twin, 'b', 21, 128));
    expect(twin.read('b', 'DB22.DW127')).toBe(0xcafe);
    expect(twin.data('frame').filter(({ outcome }) => outcome !== 'ok')).toEqual([]);
    expect(failures(twin)).toEqual([]);
    twin.expectReplayable(10);
  });

  test('a short frame arrives by the character delay, and is no error', () => {
    const twin = twoStations(withLength(14)).runUntil('5s');
    expect(words(twin, 'a', 22, 7)).toEqual(words(twin, 'b', 21, 7));
    expect(failures(twin)).toEqual([]);
  });

  const withHandshake = () => patched(program('ascii.awl'), /KH 0100(?=\s+(;.*\s+)*:DO +FW 108)/, 'KH 0101');

  test('two stations also work with the hardware handshake', () => {
    const twin = twoStations(withHandshake()).runUntil('7s');
    expect(twin.data('serial.lines', 'cp-a').some(({ rts }) => rts)).toBe(true);
    expect(words(twin, 'b', 22, 128)).toEqual(words(twin, 'a', 21, 128));
  });

  test('with the handshake and a cut cable, the program learns after 20 s that its send failed', () => {
    const twin = twoStations(withHandshake()).at('10ms', 'cable', { fault: 'cut' }).runUntil('25s');
    expect(failures(twin)[0]).toEqual({ name: 'send-failed', value: 1 });
  });

  test.each([
    [50, 54],
    [10, 6],
    [10, 252],
    [20, 120],
  ])('chapter 1: with a scan of %d ms, %d bytes take 2 x (scan + scan x length / 6)', (scanMs, length) => {
    const twin = twoStations(withLength(length), `${scanMs}ms`).runUntil('10s');
    const request = twin.events('transfer.out', 'a').find(({ data }) => data.words[0] === 0xa001);
    const lastAcknowledgement = twin
      .events('transfer.in', 'cp-a')
      .find(({ data }) => data.words[0] === 0x5001 && data.words[1] === length / 6);
    const seenByProgramUs = lastAcknowledgement.t + scanMs * 1000;
    expect((seenByProgramUs - request.t) / 1000).toBe(2 * (scanMs + (scanMs * length) / 6));
  });
});

describeWith('shared')('terminal.awl', () => {
  function dialogue(listing, keys) {
    const twin = new TestTwin({
      'plant.yaml': `plant: p
start: 2026-01-05T06:00:00Z
devices:
  plc: { type: s5-95u, program: p.awl }
  cp: { type: cp521si, plc: plc, slot: 5, submodule: texts.awl }
  operator: { type: terminal }
links:
  cable: { type: serial, ends: [cp, operator] }`,
      'p.awl': listing,
      'texts.awl': program('terminal-texts.awl'),
    });
    for (const [i, text] of [...keys].entries()) twin.at(`${i + 1}s`, 'operator', { send: { text } });
    return twin.runUntil(`${keys.length + 2}s`);
  }
  const screen = (twin) =>
    twin
      .view('operator')
      .screen.lines.map((line) => line.trim())
      .filter(Boolean);
  const keyLine = (key, second) =>
    expect.stringMatching(new RegExp(`^Key ${key} .* 05.01.26 at 06:00:0${second}$`));

  test('as printed, it hangs after the first key: the CP holds its 5000, and no blank job follows', () => {
    const twin = dialogue(program('terminal.awl'), '123');
    expect(screen(twin)).toEqual([keyLine(1, 1)]);
    expect([twin.read('plc', 'IW 104'), twin.read('plc', 'QW 104')]).toEqual([0x5000, 0x3001]);
    expect(twin.read('cp', 'frames')).toBe(2);
  });

  test('with a blank job after each print job, every key gets its text', () => {
    const blank = ':L IW 110\n:L KH FF00\n:AW\n:L KH 3000\n:!=F\n:JC PB 99\n';
    const listing = `${patched(program('terminal.awl'), /^OB 1\n/m, `OB 1\n${blank}`)}\nPB 99\n:L KH 0000\n:T QW 104\n:BE\n`;
    const twin = dialogue(listing, '1229x');
    const unknownKey = expect.stringContaining('31H and 39H');
    expect(screen(twin)).toEqual([keyLine(1, 1), keyLine(2, 2), keyLine(9, 4), unknownKey, unknownKey]);
    twin.expectReplayable(10);
  });
});

describe('examples/shift-log', () => {
  const file = (name) => readFileSync(join(ROOT, 'examples/shift-log', name), 'utf8');
  const example = () =>
    new TestTwin(
      Object.fromEntries(['plant.yaml', 'filler.awl', 'texts.awl'].map((name) => [name, file(name)])),
    );
  const paper = (twin) => twin.data('printer.line').map(({ text }) => text.slice(9));

  test('its scenario meets every expectation', () => {
    const twin = example().scenario(file('scenario.yaml')).runUntil('20s');
    expect(twin.plant.warnings).toEqual([]);
    expect(twin.data('expectation').filter(({ ok }) => !ok)).toEqual([]);
    expect(twin.data('expectation').length).toBeGreaterThan(10);
    twin.expectReplayable();
  });

  test('without inputs it goes on printing, also when its counters start again', () => {
    const twin = example().at('1s', 'filler', { set: { 'FW 10': 5995, 'FW 12': 999 } });
    expect(paper(twin.runUntil('2min')).at(-1)).toMatch(/^06:01:5\d {2}Crate +3\d packed$/);
  });

  test('alarms that rise in one scan while the paper is out all print in order, with the time of their job', () => {
    const twin = example().at('1s', 'shift-log', { fault: 'paper-out', for: '1min' });
    twin.at('2100ms', 'filler', { set: { 'I 32.0': 1, 'I 32.1': 1, 'FW 16': 40 } }).runUntil('61s');
    expect(paper(twin)).toHaveLength(1);
    expect(paper(twin.runUntil('62s')).slice(1)).toEqual(
      ['Jam at the outfeed', 'Guard door open', 'Label roll empty'].map(
        (fault) => `06:00:02  FAULT ${fault}, at bottle     4`,
      ),
    );
  });
});
