/** STEP 5 has English and German mnemonics. Everything inside the twin uses the English ones. */

export const LANGUAGES = ['english', 'german'] as const;
export type Language = (typeof LANGUAGES)[number];

/** `English:German`, for the names that differ. */
const MNEMONICS = `A:U AN:UN A(:U( LD:LC SP:SI SE:SV SD:SE SF:SA CU:ZV CD:ZR AW:UW CFW:KEW CSW:KZW JU:SPA JC:SPB C:A
  G:E BEC:BEB BEU:BEA JZ:SPZ JN:SPN JP:SPP JM:SPM JO:SPO JUR:SPR SEC:SVZ SSU:SSV SFD:SAR DO:B DI:BI TB:P TBN:PN IA:AS
  RA:AF`;
const OPERANDS = 'I:E IB:EB IW:EW Q:A QB:AB QW:AW F:M FY:MB FW:MW C:Z RS:BS KC:KZ KS:KC BN:BF';

/** One language's words for mnemonics, or for operands. */
class Vocabulary {
  private readonly toEnglish: ReadonlyMap<string, string>;
  private readonly fromEnglish: ReadonlyMap<string, string>;

  constructor(translations: string, variants: Readonly<Record<string, string>> = {}) {
    const pairs = (translations.match(/\S+/g) ?? []).map((pair) => pair.split(':') as [string, string]);
    this.fromEnglish = new Map(pairs);
    this.toEnglish = new Map([
      ...pairs.map(([english, own]) => [own, english] as const),
      ...Object.entries(variants),
    ]);
  }

  /** Undefined for an English word that this language does not have. */
  english(word: string): string | undefined {
    return this.toEnglish.get(word) ?? (this.fromEnglish.has(word) ? undefined : word);
  }

  own(english: string): string {
    return this.fromEnglish.get(english) ?? english;
  }
}

export const VOCABULARY: Readonly<Record<Language, { mnemonics: Vocabulary; operands: Vocabulary }>> = {
  english: {
    mnemonics: new Vocabulary('', { SR: 'SD', LC: 'LD' }),
    operands: new Vocabulary('', { BF: 'BN' }),
  },
  german: { mnemonics: new Vocabulary(MNEMONICS), operands: new Vocabulary(OPERANDS, { BN: 'BN' }) },
};

/** No name of a memory operand has two meanings, so tags, scenarios and symbol files may use either language. */
export function operandInEnglish(name: string): string {
  return VOCABULARY.german.operands.english(name) ?? name;
}

/** Older programmers write FB for a flag byte and PB for a peripheral byte. */
export function asByteOperand(name: string): string {
  return name === 'FB' ? 'FY' : name === 'PB' ? 'PY' : name;
}
