import fc from 'fast-check';

/**
 * Random programs over a few operands, so that statements meet each other. They always end: calls lead only to later
 * blocks, jumps go forwards, and loops count down in FY 40, which nothing else writes.
 */

type Piece = fc.Arbitrary<string[]>;

const upTo = (most) => fc.nat(most);
const of = (words: string) => fc.constantFrom(...words.split(','));
const hex = (numbers: fc.Arbitrary<number>) => numbers.map((number) => number.toString(16).toUpperCase());

/** Fills a template with random parts. */
const text = (literals: TemplateStringsArray, ...parts: fc.Arbitrary<unknown>[]) =>
  fc.tuple(...parts).map((values) => String.raw(literals, ...values));
/** The same, for statements with ; between them. */
const piece = (literals: TemplateStringsArray, ...parts: fc.Arbitrary<unknown>[]): Piece =>
  text(literals, ...parts).map((statements) => statements.split('; '));
const weighted = (...choices: [number, Piece][]) =>
  fc.oneof(...choices.map(([weight, arbitrary]) => ({ weight, arbitrary })));

const bit = text`${of('I,Q,F')} ${upTo(1)}.${upTo(2)}`;
const timer = text`T ${upTo(3)}`;
const counter = text`C ${upTo(3)}`;
const byte = text`${of('IB,QB,FY,DL,DR,PY')} ${upTo(3)}`;
const word = text`${of('IW,QW,FW,FW,DW,PW')} ${upTo(2)}`;
const number = fc.oneof(fc.constantFrom(0, 1, -1, 32767, -32768), fc.integer({ min: -32768, max: 32767 }));
const time = text`KT ${upTo(12)}.${of('0,0,0,1')}`;
const constant = fc.oneof(
  text`KF ${number}`,
  text`KH ${hex(upTo(0xffff))}`,
  text`${of("KB 200,KC 998,KS 'Ab',KM 1000000000000101")}`,
  text`KY ${upTo(255)},${upTo(255)}`,
  time,
);
const wordBit = fc.oneof(
  text`D ${upTo(3)}.${upTo(15)}`,
  text`RS 200.${upTo(15)}`,
  text`${of('T,C')} ${upTo(3)}.${upTo(3)}`,
);
const scan = of('A,AN,O,ON');
const flagAddress = text`KH EE0${hex(fc.integer({ min: 4, max: 14 }))}`;
const indexed = of(
  'A F 0.0,= F 0.0,AN I 0.0,S Q 0.0,L FW 0,T FY 4,L DW 0,TB D 0.0,SU D 0.0,SD T 0,CU C 0,L T 0,SLW 0,I 0',
);

const straight = weighted(
  [12, piece`${scan} ${bit}`],
  [5, piece`${scan} ${fc.oneof(timer, counter)}`],
  [2, piece`O`],
  [10, piece`${of('S,R,=,=')} ${bit}`],
  [6, piece`L ${fc.oneof(byte, word, constant, constant)}`],
  [2, piece`${of('L,LD')} ${fc.oneof(timer, counter)}`],
  [7, piece`T ${fc.oneof(byte, word)}`],
  [1, piece`${of('L,T')} RS 200`],
  [4, piece`${of('+F,-F,AW,OW,XOW,CFW,CSW,TAK')}`],
  [2, piece`${of('!=F,><F,>F,>=F,<F,<=F')}`],
  [2, piece`${of('SLW,SRW,I,D,ADD BN')} ${upTo(15)}`],
  [4, piece`${fc.oneof(text`ADD KF ${number}`, of('ADD BN -128,NOP 0,NOP 1,BLD 131,IA,RA,RA'))}`],
  [5, piece`${scan} ${bit}; L ${time}; ${of('SP,SE,SD,SS,SF')} ${timer}`],
  [1, piece`${of('R,FR,SD')} ${timer}`],
  [3, piece`${scan} ${bit}; ${of('CU,CU,CD,S,R,FR')} ${counter}`],
  [3, piece`${of('TB,TBN,SU,RU')} ${wordBit}`],
  [1, piece`C DB ${of('2,3')}`],
  [2, piece`L ${word}; L KH FF03; AW; T FW 30; DO FW 30; ${indexed}`],
  [1, piece`L KY ${upTo(255)},${upTo(3)}; T DW 1; DO DW 1; ${indexed}`],
  [1, piece`L ${flagAddress}; ${of('LIR,TIR')} ${of('0,2')}`],
  [1, piece`L KB ${upTo(1)}; ${of('LDI,TDI')} ${of('A1,A2')}`],
  [1, piece`L ${flagAddress}; L ${flagAddress}; TNB ${upTo(4)}`],
  [1, piece`${of('JUR 2; I 1,L KB 3; G DB 4,L KB 2; T RS 97,L KB 0; T RS 97')}`],
);

const PARAMETERS = ['BIT Q BI', 'BYTE Q BY', 'WORD Q W', 'K D KH', 'TIM T', 'CNT C', 'BLK B'];
const actuals = text`BIT: ${bit} | BYTE: ${byte} | WORD: ${word} | K: ${constant} | TIM: ${timer} | CNT: ${counter} | BLK: ${of('DB 2,DB 3,SB 1')}`;
const formal = weighted(
  [3, piece`${scan} =${of('BIT,TIM,CNT')}`],
  [3, piece`${of('S,RB,=')} =BIT`],
  [3, piece`${of('L,T')} =${of('BYTE,WORD')}`],
  [3, piece`${of('LW =K,L =TIM,LD =TIM,L =CNT,LD =CNT,DO =BLK')}`],
  [2, piece`L ${time}; ${of('SP,SD,SEC,SSU,SFD,RD,FR')} =TIM`],
  [1, piece`${of('SEC,SSU,SFD,RD,FR')} =CNT`],
  [1, piece`L KB ${of('1,2,3')}; DI`],
);

/** Rare, since a CPU in STOP shows little. Each is skipped unless I 0.2 is set. */
const stopping = piece`AN I 0.2; JC =@1; ${of('STP,STS,L DW 4,C DB 4; L DW 0,L KB 0; G DB 4')}`;

function block(maxLength: number, callees: string, extra: [number, Piece][] = []) {
  const few = (inner: Piece) => fc.array(inner, { maxLength: 3 }).map((pieces) => pieces.flat());
  const bracket = (inner: Piece) =>
    fc.tuple(of('A(,O('), few(inner)).map(([open, body]) => [open, ...body, ')']);
  const loop = few(straight).map((body) => [
    'L KB 3',
    'T FY 40',
    '#: NOP 0',
    ...body,
    'L FY 40',
    'D 1',
    'T FY 40',
    'L KB 0',
    '><F',
    'JC =#',
  ]);
  const call = fc
    .tuple(of('JU,JC'), of(callees), actuals)
    .map(([how, callee, list]) => [`${how} ${callee}${callee === 'FB 1' ? ` | ${list}` : ''}`]);
  const pieces = weighted(
    [60, straight],
    [5, bracket(fc.oneof(straight, straight, bracket(piece`${scan} ${bit}`)))],
    [8, piece`${of('JU,JC,JC,JZ,JN,JP,JM,JO')} =@${of('1,2,3')}`],
    [2, piece`${of('BEC,BEC,JC =@1; BEU')}`],
    [1, loop],
    [8, call],
    [1, stopping],
    ...extra,
  );
  return fc.array(pieces, { maxLength, size: 'max' }).map(labelled);
}

/** `@2` becomes the label of the piece after next, and `#` a label of the piece's own. */
function labelled(pieces: string[][]) {
  const statements = [...pieces, ['BE']].flatMap((lines, index) =>
    lines.map((line, at) => {
      const resolved = line
        .replace(/@(\d)/, (_, ahead) => `M${Math.min(index + +ahead, pieces.length)}`)
        .replace('#', `W${index}`);
      return at === 0 ? `M${index}: ${resolved}` : resolved;
    }),
  );
  return ['C DB 2', ...statements];
}

export const DATA_WORDS = { 2: 4, 3: 4 };
const TAGS = [
  ...[0, 2, 4, 6, 8, 10, 12, 14].map((address) => `FW ${address}`),
  ...[0, 1, 2, 3].flatMap((index) => [
    `QB ${index}`,
    `DB2.DW${index}`,
    `DB3.DW${index}`,
    `T ${index}.Q`,
    `C ${index}`,
  ]),
  'RS 200',
];

export const UNTIL_MS = 1200;
const ms = fc.oneof(
  upTo(UNTIL_MS - 1),
  upTo(UNTIL_MS / 10 - 1).map((scans) => 10 * scans),
);
const input = fc.oneof(
  { weight: 12, arbitrary: fc.record({ ms, byte: upTo(1), value: fc.oneof(upTo(3), upTo(255)) }) },
  { weight: 2, arbitrary: fc.record({ ms, position: of('stop,run,run,run') }) },
);

export const programs = fc.record(
  {
    'OB 1': fc.oneof(
      block(12, 'FB 1,FB 1,PB 1'),
      block(40, 'FB 1,PB 1,SB 1,OB 50,PB 9'),
      block(150, 'FB 1,PB 1'),
    ),
    'OB 13': block(5, 'SB 1'),
    'OB 21': block(4, 'SB 1'),
    'OB 22': block(4, 'OB 50'),
    'OB 50': block(4, 'PB 1'),
    'PB 1': block(8, 'FB 1,SB 1'),
    'FB 1': block(16, 'SB 1', [[80, formal]]),
    'SB 1': block(4, 'PB 9'),
  },
  { requiredKeys: ['OB 1', 'FB 1'] },
);

export const trials = fc.record({
  blocks: programs,
  // A tag on a timer's count keeps the CPU awake, so most trials have none.
  tags: fc.constantFrom(TAGS, TAGS, [...TAGS, 'T 0']),
  inputs: fc.array(input, { maxLength: 30, size: 'max' }),
});

export function listingOf(blocks: Record<string, string[]>) {
  const head = (name) =>
    name === 'FB 1' ? [name, 'NAME: RANDOM', ...PARAMETERS.map((line) => `DECL: ${line}`)] : [name];
  return [
    ...Object.entries(blocks).flatMap(([name, statements]) => [...head(name), ...statements]),
    ...Object.entries(DATA_WORDS).flatMap(([db, words]) => [`DB ${db}`, `${words - 1}: KH 0`]),
  ].join(' | ');
}
