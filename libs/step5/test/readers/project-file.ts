import iconv from 'iconv-lite';

/** Writes an ST.S5D file from its parts, as STEP 5 would. */

export const SECTION = {
  DB: 0x01,
  PB: 0x04,
  FX: 0x05,
  DV: 0x06,
  FB: 0x08,
  FV: 0x0d,
  OB: 0x10,
  DOC: 0x20,
  PK: 0x31,
  DK: 0x5b,
};

/** Hex digits, and texts between quotes. */
export function bytes(notation) {
  const parts = notation.split("'");
  return Buffer.concat(
    parts.map((part, index) =>
      index % 2 ? iconv.encode(part, 'cp850') : Buffer.from(part.replace(/\s/g, ''), 'hex'),
    ),
  );
}

export function block(type, number, body, flags = 0x80) {
  const header = Buffer.from([0x70, 0x70, type, number, flags, 0, 0, 0, 0, 0]);
  header.writeUInt16BE(5 + Math.ceil(bytes(body).length / 2), 8);
  return Buffer.concat([header, bytes(body)]);
}

const records = (buffer) => Buffer.concat([buffer], Math.ceil(buffer.length / 128) * 128);

function directory(first, entryBytes, parts, writeEntry) {
  const head = records(Buffer.alloc(0x42 + entryBytes * parts.length));
  let record = head.length / 128;
  head.set(first);
  head.writeUInt16LE(record, 0x12);
  head.writeUInt16LE(parts.length, 0x16);
  parts.forEach((part, index) => {
    writeEntry(head.subarray(0x42 + entryBytes * index), part, record);
    record += records(part.body).length / 128;
  });
  head.writeUInt16LE(record, 0x14);
  return Buffer.concat([head, ...parts.map(({ body }) => records(body))]);
}

/** Each section is its type code and its blocks as `[number, body]`. */
export function projectFile(sections: [number, [number, Buffer][]][]) {
  const parts = sections.map(([code, blocks]) => ({
    code,
    body: directory(
      [...bytes("'TRIAL@ST'"), code],
      15,
      blocks.map(([number, body]) => ({ number, body })),
      (entry, { number, body }, record) => {
        entry[6] = number;
        entry.writeUInt16LE(body.length, 11);
        entry.writeUInt16LE(record, 13);
      },
    ),
  }));
  return directory(bytes("01 00000000000000 'TRIAL@ST'"), 19, parts, (entry, { code, body }, record) => {
    entry[7] = code;
    entry.writeUInt16LE(body.length / 128, 15);
    entry.writeUInt16LE(record, 17);
  });
}

const { OB, PB, FB, DB, PK, FV, DV, DK, DOC } = SECTION;
const COMMENT_HEAD = '00'.repeat(16);

/** The same program as `LISTING` in samples.ts. */
export const PROJECT = projectFile([
  [DOC, [[0, bytes("'Not a block'")]]],
  [PB, [[7, block(PB, 7, 'C020 A108 D8A0 10FF 3002 1050 2401 6500')]]],
  // The header of this comment block claims to be PB 7.
  [PK, [[7, block(PB, 7, `${COMMENT_HEAD} 01 00 87 'Förder ' 02 80 84 'Stau' 02 00 84 'Zeit'`)]]],
  [OB, [[1, block(OB, 1, '2002 7507 3D0A 2D03 120A 0003 3DF0 2D04 3200 8000 120C 6500')]]],
  [
    FB,
    [
      [240, block(FB, 240, "2D0E 'COD:B4  ' 0220 'BCD ' 0280 'SBCD' 0820 'DUAL' 7808 0000 6500", 0x8d)],
      [10, block(FB, 10, "2D0B 'STEP    ' 0820 'SUM ' 0404 'BY  ' 4601 3F02 7900 0D02 6601 6500")],
    ],
  ],
  [FV, [[10, bytes("0D0A 0000 0007 0003 'FULL' 1500")]]],
  [DB, [[2, block(DB, 2, "0042 FFFE 'Tür '")]]],
  [DV, [[2, bytes('0602 0000 000C 0008 00020000 00050001 00040002 00000004')]]],
  [DK, [[2, block(DK, 2, `${COMMENT_HEAD} 00 00 80 01 80 87 'Versatz'`)]]],
]);
