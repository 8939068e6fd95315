import { NEVER } from '@plctwin/kernel';
import fc from 'fast-check';
import { decodeTftp, encodeTftp, MAX_TFTP_TRANSFERS, newTftpServerState, TftpServer } from '../src/tftp';

const bytes = (text: string) => Buffer.from(text, 'latin1');

function serverOf(content: Buffer) {
  const server = new TftpServer(newTftpServerState());
  const sent: string[] = [];
  const owner = {
    send: (_, packet) => void sent.push(encodeTftp(packet).toString('latin1')),
    open: (id, file) => server.supply(id, file === 'f' ? content : undefined, 0, owner),
    refused: () => undefined,
  };
  const take = (text: string, peer = 'client') => {
    server.receive(peer, decodeTftp(bytes(text)), 0, owner);
    return sent.splice(0);
  };
  return { server, owner, sent, take };
}

test('a short file is one block, and options are declined by silence', () => {
  const { server, take } = serverOf(bytes('a\nb'));
  expect(take('\0\x01f\0OCTET\0tsize\x000\0blksize\x001428\0')).toEqual(['\0\x03\0\x01a\nb']);
  expect(take('\0\x04\0\x01')).toEqual([]);
  expect(server.dueUs()).toBe(NEVER);
});

test('netascii escapes line ends, and a full block is followed by an empty one', () => {
  const { take } = serverOf(bytes('\n\r'.repeat(128)));
  expect(take('\0\x01f\0netascii\0')).toEqual([`\0\x03\0\x01${'\r\n\r\0'.repeat(128)}`]);
  expect(take('\0\x04\0\x01')).toEqual(['\0\x03\0\x02']);
  expect(take('\0\x04\0\x01')).toEqual([]);
});

test('a block that is not acknowledged goes out five times', () => {
  const { server, owner, sent, take } = serverOf(bytes('x'));
  take('\0\x01f\0octet\0');
  while (server.dueUs() < NEVER) server.wake(server.dueUs(), owner);
  expect(sent).toEqual(Array(4).fill('\0\x03\0\x01x'));
});

test.each([
  ['a write', '\0\x02f\0octet\0', ['\0\x05\0\x04Illegal TFTP operation\0']],
  ['an unknown opcode', '\0\x09f\0octet\0', ['\0\x05\0\x04Illegal TFTP operation\0']],
  ['a request without its end', '\0\x01f\0octet', ['\0\x05\0\x04Illegal TFTP operation\0']],
  ['an unknown file', '\0\x01g\0octet\0', ['\0\x05\0\x01File not found\0']],
  ['an error, which is never answered', '\0\x05\0\x01no\0', []],
])('%s', (_, request, answers) => {
  expect(serverOf(bytes('x')).take(request)).toEqual(answers);
});

test('transfers are bounded', () => {
  const { take } = serverOf(bytes('x'));
  for (let client = 0; client < MAX_TFTP_TRANSFERS; client++) take('\0\x01f\0octet\0', String(client));
  expect(take('\0\x01f\0octet\0')).toEqual([expect.stringContaining('Too many transfers')]);
});

test('after any datagram the next good request works', () => {
  const { take } = serverOf(bytes('x'));
  fc.assert(
    fc.property(fc.nat(6), fc.uint8Array(), (opcode, rest) => {
      take(String.fromCharCode(0, opcode, ...rest));
      expect(take('\0\x01f\0octet\0')).toEqual(['\0\x03\0\x01x']);
    }),
  );
});
