import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { toHex } from '@plctwin/device-kit';
import { Station } from './station';

const counting = (length) => toHex(Array.from({ length }, (_, byte) => byte));
const hexOf = (text) => toHex(Buffer.from(text, 'latin1'));

function transcript(peer): string[] {
  const sections = readFileSync(join(__dirname, '3964r-peers.txt'), 'utf8').split('## ');
  const turns = sections.find((section) => section.startsWith(peer))!.match(/(?<=^(peer|cp) ).*/gm)!;
  return turns.map((turn) => turn.replaceAll(' ', ''));
}

test.each([
  ['arohr/simatic', ['4110100342', '03', '0002151003FF11130D0A', '10', counting(256)]],
  ['lmaertin/ha-logamatic4000-rs232', ['4110100342', '03', 'DD', 'A288001000', counting(40)]],
])('the bytes of %s bring its frames, and get the answers that it accepted', (peer, frames) => {
  const twin = new Station({ submodule: { 1: ':0$800110$:7$3$22$200$400$1$0$6$6$' } });
  const turns = transcript(peer);
  const fetched: string[] = [];
  for (let turn = 0; turn < turns.length; turn += 2) {
    const heardBefore = twin.line.length;
    twin.now('peer', { send: { hex: turns[turn] } }).runFor(turns[turn].length * 600 + 10_000);
    if (twin.read('cp', 'frames') === 1) {
      const frame = twin.fetch().text.slice(2);
      fetched.push(hexOf(frame));
      twin.send(frame);
    }
    const answer = turns[turn + 1] ?? '';
    twin.runFor(answer.length * 600 + 10_000);
    expect(hexOf(twin.line.slice(heardBefore))).toBe(answer);
  }
  expect(fetched).toEqual(frames);
  expect(twin.data('frame').map(({ outcome }) => outcome)).toEqual(Array(2 * frames.length).fill('ok'));
});
