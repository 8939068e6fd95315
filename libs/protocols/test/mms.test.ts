import { toHex } from '@plctwin/device-kit';
import { decodeMms, describeMms, encodeMms, MMS_REJECT, type MmsPdu } from '@plctwin/protocols';
import fc from 'fast-check';

const bytes = (spaced: string) => spaced.replaceAll(' ', '');
const cases = { scope: 'vmd', name: 'Cases' } as const;

/** Worked out from the ASN.1 of ISO 9506-2, tag by tag. */
const STANDARD: [string, string, MmsPdu][] = [
  [
    'Write request 5: Cases = 40000',
    'A0 19 020105 A5 14 A0 0B 30 09 A0 07 80 05 4361736573 A0 05 86 03 009C40',
    {
      kind: 'request',
      invokeId: 5,
      request: {
        service: 'write',
        access: { variables: [cases] },
        data: [{ kind: 'unsigned', value: 40000 }],
      },
    },
  ],
  [
    'Write response 5: written, object-access-denied',
    'A1 0A 020105 A5 05 8100 800103',
    { kind: 'response', invokeId: 5, response: { service: 'write', results: ['written', { failure: 3 }] } },
  ],
  [
    'Read request 128: @Cases',
    'A0 15 02020080 A4 0F A1 0D A0 0B 30 09 A0 07 82 05 4361736573',
    {
      kind: 'request',
      invokeId: 128,
      request: { service: 'read', access: { variables: [{ ...cases, scope: 'association' }] } },
    },
  ],
  [
    'Read response 1: {true, -2, 1.5, A5H, "OK"}',
    'A1 1E 020101 A4 19 A1 17 A2 15 8301FF 8501FE 8705083FC00000 840200A5 8A024F4B',
    {
      kind: 'response',
      invokeId: 1,
      response: {
        service: 'read',
        results: [
          {
            kind: 'structure',
            members: [
              { kind: 'boolean', value: true },
              { kind: 'integer', value: -2 },
              { kind: 'floating-point', exponentBits: 8, hex: '3FC00000' },
              { kind: 'bit-string', bits: 8, hex: 'A5' },
              { kind: 'visible-string', text: 'OK' },
            ],
          },
        ],
      },
    },
  ],
  [
    'GetVariableAccessAttributes response 2: float[3]',
    'A1 19 020102 A6 14 800100 A2 0F A1 0D 810103 A2 08 A7 06 020120 020108',
    {
      kind: 'response',
      invokeId: 2,
      response: {
        service: 'getVariableAccessAttributes',
        type: { kind: 'array', count: 3, element: { kind: 'floating-point', bits: 32 } },
      },
    },
  ],
  [
    'UnsolicitedStatus: logical 0, physical 3',
    'A3 0D A1 0B 800100 810103 8203003412',
    {
      kind: 'unconfirmed',
      report: { service: 'unsolicitedStatus', logical: 0, physical: 3, detail: '3412' },
    },
  ],
  [
    'InformationReport: Cases = 7',
    'A3 14 A0 12 A0 0B 30 09 A0 07 80 05 4361736573 A0 03 860107',
    {
      kind: 'unconfirmed',
      report: {
        service: 'informationReport',
        access: { variables: [cases] },
        results: [{ kind: 'unsigned', value: 7 }],
      },
    },
  ],
  [
    'Error 9: access problem 2',
    'A2 0A 800109 A2 05 A0 03 870102',
    { kind: 'error', invokeId: 9, error: { class: 7, code: 2 } },
  ],
  [
    'Reject 9: class 1, code 1 (unrecognised service)',
    'A4 06 800109 810101',
    { kind: 'reject', invokeId: 9, reason: { class: 1, code: 1 } },
  ],
  ['Cancel request 9', '85 01 09', { kind: 'cancel-request', invokeId: 9 }],
  [
    'Cancel error 9: cancel problem 1',
    'A7 0A 800109 A1 05 A0 03 8A0101',
    { kind: 'cancel-error', invokeId: 9, error: { class: 10, code: 1 } },
  ],
  ['Conclude request', '8B 00', { kind: 'conclude-request' }],
];

const tlv = (tag: string, contents: string) =>
  `${tag}82${(contents.length / 2).toString(16).padStart(4, '0')}${contents}`;
const writeOf = (data: string) =>
  tlv('A0', `020101${tlv('A5', `A00B3009A00780054361736573${tlv('A0', data)}`)}`);
const nested = (levels: number): string => (levels === 0 ? '860101' : tlv('A1', nested(levels - 1)));

describe('MMS PDUs', () => {
  test.each(STANDARD)('%s', (line, hex, pdu) => {
    expect(encodeMms(pdu)).toBe(bytes(hex));
    expect(decodeMms(bytes(hex))).toEqual(pdu);
    expect(describeMms(pdu)).toBe(line);
  });

  test('indefinite and overlong lengths are BER too', () => {
    const identify = { kind: 'request', invokeId: 1, request: { service: 'identify' } };
    expect(decodeMms(bytes('A0 80 020101 8200 0000'))).toEqual(identify);
    expect(decodeMms(bytes('A0 82 0006 020101 828100'))).toEqual(identify);
  });

  test('data nests five deep', () => {
    expect(decodeMms(writeOf(nested(5))).kind).toBe('request');
  });

  test.each([
    ['nothing', '', 'invalidPdu'],
    ['a PDU cut short', 'A0 05 020101 82', 'invalidPdu'],
    ['bytes after the end', 'A0 05 020101 8200 00', 'invalidPdu'],
    ['a member longer than its parent', 'A0 04 020101 8200', 'invalidPdu'],
    ['a length of 4 GB', 'A0 84 FFFFFFFF', 'invalidPdu'],
    ['a negative invoke ID', 'A0 05 0201FF 8200', 'invalidPdu'],
    ['4,000 open brackets', 'A080'.repeat(4000), 'invalidPdu'],
    ['an unknown PDU', '9F20 00', 'unknownPduType'],
    ['FileOpen', 'A0 06 020101 BF4800', 'unrecognisedService'],
    ['a modifier', 'A0 07 020101 3000 8200', 'unrecognisedModifier'],
    ['a Read of nothing', 'A0 05 020101 A400', 'invalidArgument'],
    ['a Write with no value', writeOf(''), 'invalidArgument'],
    ['data six deep', writeOf(nested(6)), 'requestNestedTooDeeply'],
    ['9,000 bytes', writeOf(tlv('89', '00'.repeat(9000))), 'requestTooLong'],
  ])('%s earns a Reject', (_, hex, reason) => {
    expect(decodeMms(bytes(hex), 8192)).toMatchObject({ kind: 'invalid', reason: MMS_REJECT[reason] });
  });

  test('damaged PDUs never throw, and what is taken means the same when sent on', () => {
    const damaged = fc
      .tuple(
        fc.constantFrom(...STANDARD.map(([, hex]) => bytes(hex))),
        fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 3 }),
      )
      .map(([hex, hits]) => {
        const pdu = Buffer.from(hex, 'hex');
        for (const [at, byte] of hits) pdu[at % pdu.length] = byte;
        return toHex(pdu);
      });
    fc.assert(
      fc.property(
        fc.oneof({ weight: 5, arbitrary: damaged }, { weight: 1, arbitrary: fc.uint8Array().map(toHex) }),
        (hex) => {
          const pdu = decodeMms(hex);
          expect(describeMms(pdu)).toMatch(/^[ -~]+$/);
          if (pdu.kind === 'invalid' || JSON.stringify(pdu).includes('"other"')) return;
          expect(decodeMms(encodeMms(pdu))).toEqual(pdu);
        },
      ),
      { numRuns: Number(process.env.FUZZ_RUNS ?? 3000) },
    );
  });
});
