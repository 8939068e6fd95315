/** MC5, the machine code of STEP 5 (S5-115U manual, A.6). It is the one form in which the twin holds a program. */

/** Where an operation keeps its operand: the bits of the first word, and whether there is a second. */
const ENCODINGS = {
  none: { mask: 0, size: 1 },
  byte: { mask: 0xff, size: 1 },
  image: { mask: 0x7f, size: 1 },
  flagBit: { mask: 0x7ff, size: 1 },
  imageBit: { mask: 0x77f, size: 1 },
  nibble: { mask: 0xf, size: 1 },
  jump: { mask: 0xff, size: 1 },
  formal: { mask: 0xff, size: 1 },
  word: { mask: 0, size: 2 },
  secondByte: { mask: 0, size: 2 },
  wordBit: { mask: 0, size: 2 },
} as const;
export type Encoding = keyof typeof ENCODINGS;

/** Each entry is the code with its operand bits zero, the mnemonic, and the kind of operand; # is a plain number. */
const TABLE: Readonly<Record<Encoding, string>> = {
  imageBit: `C000 A I, C080 A Q, E000 AN I, E080 AN Q, C800 O I, C880 O Q, E800 ON I, E880 ON Q,
    D000 S I, D080 S Q, F000 R I, F080 R Q, D800 = I, D880 = Q`,
  flagBit: '8000 A F, A000 AN F, 8800 O F, A800 ON F, 9000 S F, B000 R F, 9800 = F',
  image: '4A00 L IB, 4A80 L QB, 5200 L IW, 5280 L QW, 4B00 T IB, 4B80 T QB, 5300 T IW, 5380 T QW',
  byte: `F800 A T, FC00 AN T, F900 O T, FD00 ON T, B800 A C, BC00 AN C, B900 O C, BD00 ON C,
    0A00 L FY, 1200 L FW, 2200 L DL, 2A00 L DR, 3200 L DW, 7200 L PY, 7A00 L PW, 6200 L RS,
    0B00 T FY, 1300 T FW, 2300 T DL, 2B00 T DR, 3300 T DW, 7300 T PY, 7B00 T PW, 6300 T RS,
    0200 L T, 0C00 LD T, 4200 L C, 4C00 LD C, 2800 L KB, 5000 ADD BN,
    3400 SP T, 1C00 SE T, 2400 SD T, 2C00 SS T, 1400 SF T, 3C00 R T, 0400 FR T,
    6C00 CU C, 5400 CD C, 5C00 S C, 7C00 R C, 4400 FR C,
    6D00 JU OB, 4D00 JC OB, 7500 JU PB, 5500 JC PB, 7D00 JU SB, 5D00 JC SB, 3D00 JU FB, 1D00 JC FB, 2000 C DB,
    1100 I #, 1900 D #, 0300 TNB #, 1000 BLD #, 4E00 DO FW, 6E00 DO DW`,
  nibble: '6100 SLW #, 6900 SRW #, 4000 LIR #, 4800 TIR #',
  jump: '2D00 JU =, FA00 JC =, 4500 JZ =, 3500 JN =, 1500 JP =, 2500 JM =, 0D00 JO =',
  formal: `0700 A =, 2700 AN =, 0F00 O =, 2F00 ON =, 1700 S =, 3700 RB =, 1F00 = =, 3E00 RD =,
    4600 L =, 0E00 LD =, 3F00 LW =, 6600 T =, 7600 DO =,
    3600 SP =, 2600 SD =, 1E00 SEC =, 2E00 SSU =, 1600 SFD =, 0600 FR =`,
  word: '3001 L KC, 3002 L KT, 3004 L KF, 3010 L KS, 3020 L KY, 3040 L KH, 3080 L KM, 5800 ADD KF, 700B JUR #',
  secondByte: '7805 G DB',
  wordBit: ['7015 _ C', '7025 _ T', '7046 _ D', '7057 _ RS']
    .flatMap((entry) => ['RU', 'SU', 'TBN', 'TB'].map((mnemonic) => entry.replace('_', mnemonic)))
    .join(),
  none: `FB00 O, BA00 A(, BB00 O(, BF00 ), 7900 +F, 5900 -F, 2180 !=F, 2160 ><F, 2120 >F, 21A0 >=F, 2140 <F, 21C0 <=F,
    4100 AW, 4900 OW, 5100 XOW, 0100 CFW, 0900 CSW, 7002 TAK, 6500 BE, 0500 BEC, 6501 BEU, 7E00 DI,
    680B LDI A1, 682B LDI A2, 680F TDI A1, 682F TDI A2, 0800 IA, 0880 RA, 7003 STP, 7000 STS, 0000 NOP 0, FFFF NOP 1`,
};

/** The bit operations on words share a first word, and differ in the top of the second. */
const WORD_BIT_SELECTORS: Readonly<Record<string, number>> = {
  RU: 0x0000,
  SU: 0x4000,
  TBN: 0x8000,
  TB: 0xc000,
};

export const BLOCK_END = 0x6500;
export const BLANK_LINE = 0x1082;
export const SEGMENT_END = 0x10ff;
/** `JU =`, which also leads over an FB's declarations and over the parameters of a call. */
export const JUMP = 0x2d00;

export interface Operation {
  readonly code: number;
  readonly mnemonic: string;
  readonly kind: string;
  readonly encoding: Encoding;
}

export const OPERATIONS: readonly Operation[] = Object.entries(TABLE).flatMap(([encoding, entries]) =>
  entries.split(',').map((entry) => {
    const [code, mnemonic, kind = ''] = entry.trim().split(' ');
    return { code: parseInt(code, 16), mnemonic, kind, encoding: encoding as Encoding };
  }),
);

const BY_NAME = new Map(
  OPERATIONS.map((operation) => [`${operation.mnemonic} ${operation.kind}`, operation]),
);
const BY_HIGH_BYTE = Array.from({ length: 256 }, (_, high) =>
  OPERATIONS.filter(({ code, encoding }) => ((high << 8) & ~ENCODINGS[encoding].mask) === (code & 0xff00)),
);

export function findOperation(mnemonic: string, kind: string): Operation | undefined {
  return BY_NAME.get(`${mnemonic} ${kind}`);
}

export interface Instruction {
  readonly operation: Operation;
  /** The operand's number, the constant or the jump's distance, unsigned as it is stored. */
  readonly value: number;
  readonly bit?: number;
}

export interface Statement extends Instruction {
  /** In words from the end of the block's header, as a programmer prints it. */
  readonly address: number;
  readonly size: number;
  /** The parameter list that follows the call of an FB. */
  readonly actuals?: readonly number[];
}

export function encode({ operation: { code, mnemonic, encoding }, value, bit = 0 }: Instruction): number[] {
  const operand = (bit << 8) | value;
  if (encoding === 'wordBit') return [code, WORD_BIT_SELECTORS[mnemonic] | operand];
  return ENCODINGS[encoding].size === 2 ? [code, operand] : [code | operand];
}

/** The statement that starts at that word, or undefined if there is none. Any word can be a jump's target. */
export function decode(words: readonly number[], address: number): Statement | undefined {
  if (address < 0 || address >= words.length) return undefined;
  const [first, second] = [words[address], words[address + 1]];
  const operation = BY_HIGH_BYTE[first >> 8].find(
    ({ code, mnemonic, encoding }) =>
      (first & ~ENCODINGS[encoding].mask) === code &&
      (encoding !== 'wordBit' || (second & 0xf000) === WORD_BIT_SELECTORS[mnemonic]),
  );
  if (!operation) return undefined;
  const { mask, size } = ENCODINGS[operation.encoding];
  if (address + size > words.length) return undefined;
  const operand = size === 2 ? second : first & mask;
  if (operation.encoding === 'word') return { operation, address, size, value: operand };
  const statement = { operation, address, size, value: operand & 0xff };
  if (operation.encoding.endsWith('Bit')) return { ...statement, bit: (operand >> 8) & 15 };
  const listWords = operation.kind === 'FB' && (second & 0xff00) === JUMP ? second & 0xff : 0;
  if (listWords === 0 || address + listWords >= words.length) return statement;
  return { ...statement, size: 1 + listWords, actuals: words.slice(address + 2, address + 1 + listWords) };
}

/** JUR counts from its second word: a distance of 1 is the next statement (S5-115U manual, 8.3.3). */
export function jumpTarget({ operation, address, value }: Statement): number | undefined {
  if (operation.encoding === 'jump') return address + ((value << 24) >> 24);
  return operation.mnemonic === 'JUR' ? address + 1 + ((value << 16) >> 16) : undefined;
}
