import { suggestion } from '@plctwin/device-kit';
import { isBlockType } from '../mc5/block';
import { asByteOperand, operandInEnglish } from '../mc5/languages';
import {
  bitsOf,
  isKindName,
  type Operand,
  OPERAND_KINDS,
  operandName,
  rangeFault,
  TIMER_STATUS_BIT,
} from '../mc5/operands';
import { SymbolTable } from '../readers/symbols';
import type { S5Config } from './config';
import { canGenerateDataBlocks } from './memory';

const DATA_BLOCK = /^DB\s*(\d{1,9})\s*[.:, ]\s*(.+)$/i;
const ADDRESS = /^([A-Z]{1,3})\s*(\d{1,9})(?:\s*\.\s*(\d{1,9}|Q))?$/i;
const LAST_DATA_WORD = 32_767;

export type SizedOperand = Operand & { readonly bits: number };

/** The operands that tags, scenarios and commands can name: by address in either language, by tag or by symbol. */
export class OperandNames {
  private symbolTable: SymbolTable | undefined;
  private readonly tags: ReadonlyMap<string, Operand>;
  private names: ReadonlyMap<string, string> | undefined;

  constructor(private readonly config: Pick<S5Config, 'blocks' | 'symbols' | 'tags'>) {
    this.tags = new Map(config.tags.map(({ name, operand }) => [name, operand]));
  }

  readonly parse = (written: string): SizedOperand | string => {
    const text = written.trim();
    const tagged = this.tags.get(text);
    if (tagged) return { ...tagged, bits: bitsOf(tagged) };
    const [, db, inner] = DATA_BLOCK.exec(text) ?? [];
    const found = db === undefined ? this.find(text) : this.find(inner);
    if (typeof found === 'string') return found;
    const operand = db === undefined ? found : { ...found, db: Number(db) };
    return this.dataFault(operand) ?? { ...operand, bits: bitsOf(operand) };
  };

  readonly parseWritable = (text: string): SizedOperand | string => {
    const operand = this.parse(text);
    return typeof operand === 'string' ||
      (operand.kind !== 'T' && operand.kind !== 'C') ||
      operand.bit !== undefined
      ? operand
      : { ...operand, bits: 10 };
  };

  /** The symbol of an operand, or else its tag. A data word's symbol holds in every DB. */
  nameOf(operand: string): string | undefined {
    const { symbols, tags } = this.config;
    this.names ??= new Map([
      ...tags.map(({ name, operand }) => [operandName(operand), name] as const),
      ...symbols.flatMap(({ kind, value, bit, symbol }) =>
        isKindName(kind) && symbol ? [[operandName({ kind, index: value, bit }), symbol] as const] : [],
      ),
    ]);
    return (
      this.names.get(operand) ??
      this.names.get(operand.replace(/^DB\d+\.([A-Z]+)/, '$1 ').replace(/\.Q$/, ''))
    );
  }

  /** An address comes first, so a symbol that looks like one needs its hyphen. */
  private find(text: string): Operand | string {
    const [, letters = '', index, bit] = ADDRESS.exec(text) ?? [];
    const kind = asByteOperand(operandInEnglish(letters.toUpperCase()));
    const isStatus = bit?.toUpperCase() === 'Q';
    let fault: string | undefined;
    if (isKindName(kind) && (!isStatus || kind === 'T')) {
      const operand = {
        kind,
        index: Number(index),
        ...(bit !== undefined && { bit: isStatus ? TIMER_STATUS_BIT : Number(bit) }),
      };
      fault = rangeFault(operand, OPERAND_KINDS[kind].area === 'D' ? LAST_DATA_WORD : undefined);
      if (fault === undefined) return operand;
    }
    return this.symbol(text) ?? fault ?? this.unknown(text);
  }

  private get symbols(): SymbolTable {
    return (this.symbolTable ??= new SymbolTable(this.config.symbols));
  }

  private symbol(text: string): Operand | string | undefined {
    const actual = this.symbols.find(text) ?? this.symbols.find(text.replace(/^-|^"|"$/g, ''));
    if (!actual) return undefined;
    const { kind, value: index, bit } = actual;
    if (isBlockType(kind) || !isKindName(kind))
      return `"${text}" is the block ${kind} ${index}, not an operand`;
    return { kind, index, ...(bit !== undefined && { bit }) };
  }

  private unknown(text: string): string {
    const near = suggestion(text, this.tags.keys()) || this.symbols.near(text);
    return `"${text}" is no operand, tag or symbol${near || '; operands look like I 32.0, FW 10, T 5 or DB10.DW3'}`;
  }

  private dataFault(operand: Operand): string | undefined {
    const { kind, index, db } = operand;
    const { blocks } = this.config;
    if (OPERAND_KINDS[kind].area !== 'D')
      return db === undefined ? undefined : `a DB holds DW, DL, DR and D, not ${kind}`;
    if (db === undefined)
      return `${operandName(operand)} needs its data block in front, as in DB10.${kind}${index}`;
    const words = blocks.find(({ type, number }) => type === 'DB' && number === db)?.words.length;
    if (db <= 255 && (index < (words ?? 0) || canGenerateDataBlocks(blocks))) return undefined;
    return words === undefined
      ? `the program has no DB ${db}`
      : `DB ${db} has ${words} words, and so no DW ${index}`;
  }
}
