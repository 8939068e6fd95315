import { type Place, suggestion } from '@plctwin/device-kit';
import { bitsFrom, type OperandParser, type Tag } from '@plctwin/plc';
import { parseOperand } from '../listing/operands';
import type { Operand } from '../listing/program';
import type { ClProgram } from '../listing/read-program';
import { type DataModuleLengths, FIELD_FAULTS, fieldFault, formatField } from '../memory/field';
import { ADDRESS, COUNTER_BYTES, FIXED_AREAS, type Layout, TIMER_BYTES } from '../memory/layout';
import { fieldPlace } from '../memory/memory';
import { type FieldOperand, parseFieldOperand } from '../memory/operand';
import { isWritableSpecialMarker } from '../memory/special-markers';
import { counterPlace } from './counters';
import { timerPlace } from './timers';

/** What tags, `set` and `expect` can name. A timer stands for its status, and a counter for its count. */
export type PlantOperand =
  | ({ readonly kind: 'field' } & FieldOperand)
  | { readonly kind: 'timer' | 'counter'; readonly number: number; readonly bits: 1 | 16 };

/** The names that a ZS knows beside its operands: tags, then the symbol file's, then those of its modules. */
export class PlantOperands {
  private readonly named = new Map<string, Tag<PlantOperand>>();

  constructor(
    private readonly dataModules: DataModuleLengths,
    { symbols, modules }: ClProgram,
    private readonly tags: readonly Tag<PlantOperand>[] = [],
  ) {
    const entries = [symbols, ...modules.map((module) => module.symbols)].flatMap((table) =>
      Object.entries(table),
    );
    const ofProgram = entries.flatMap(([name, written]) => {
      const operand = fromListing(written);
      return operand ? [{ name, operand }] : [];
    });
    for (const entry of [...tags, ...ofProgram]) {
      if (!this.named.has(entry.name.toUpperCase())) this.named.set(entry.name.toUpperCase(), entry);
    }
  }

  readonly parse: OperandParser<PlantOperand> = (text) => {
    const operand = this.lookUp(text.trim());
    if (typeof operand === 'string' || operand.kind !== 'field') return operand;
    const fault = fieldFault(this.dataModules, operand, Math.ceil(operand.bits / 8));
    return fault ? `${formatField(operand)}: ${FIELD_FAULTS[fault]}` : operand;
  };

  readonly parseWritable: OperandParser<PlantOperand> = (text) => {
    const operand = this.parse(text);
    if (typeof operand === 'string' || operand.kind === 'counter') return operand;
    if (operand.kind !== 'field') return `${text} is a timer, which only the program can start`;
    const bytes = [operand.offset, operand.offset + (operand.bits === 16 ? 1 : 0)];
    return operand.area === 'SM' && !bytes.every(isWritableSpecialMarker)
      ? `${text} belongs to the system; only SM16 to SM19 can be set`
      : operand;
  };

  nameOf({ area, firstBit, bits }: Place): string | undefined {
    return [...this.named.values()].find(({ operand }) => {
      const place = placeOf(operand);
      return place.area === area && place.firstBit === firstBit && place.bits === bits;
    })?.name;
  }

  private lookUp(text: string): PlantOperand | string {
    // A tag's exact name wins, even where it reads like an operand: `m2` is the tag, and `M2` the marker.
    const tag = this.tags.find(({ name }) => name === text);
    if (tag) return tag.operand;
    const field = parseFieldOperand(text);
    if (typeof field !== 'string') return { kind: 'field', ...field };
    if (/^[TCZ] ?\d+$/i.test(text)) {
      const operand = parseOperand(text);
      return typeof operand === 'string' ? operand : (fromListing(operand) ?? field);
    }
    const named = this.named.get(text.replace(/^-/, '').toUpperCase());
    if (named) return named.operand;
    return /\d/.test(text)
      ? field
      : field +
          suggestion(
            text,
            Array.from(this.named.values(), ({ name }) => name),
          );
  }
}

export function placeOf(operand: PlantOperand): Place {
  if (operand.kind === 'field') return fieldPlace(operand, operand.bits, operand.bit);
  return operand.kind === 'timer' ? timerPlace(operand.number) : counterPlace(operand.number);
}

/** Where a place lies in the memory, for the change log. */
export function memoryBitsOf(layout: Layout, place: Place): number[] | undefined {
  const fixed = FIXED_AREAS.find((area) => area === place.area);
  if (fixed) return bitsFrom(ADDRESS[fixed], place);
  const [, area, number] = /^(DM|T|C)(\d+)$/.exec(place.area) ?? [];
  if (area === 'DM') return bitsFrom(layout.bases[Number(number)], place);
  if (area === 'T') return bitsFrom(ADDRESS.timers + TIMER_BYTES * Number(number), place);
  return area === 'C' ? bitsFrom(ADDRESS.counters + COUNTER_BYTES * Number(number), place) : undefined;
}

/** A symbol without a bit is a word, unless no word can start there. */
function fromListing(operand: Operand): PlantOperand | undefined {
  if (operand.kind === 'field')
    return { ...operand, bits: operand.bit !== undefined ? 1 : operand.offset % 2 ? 8 : 16 };
  if (operand.kind === 'timer') return { kind: 'timer', number: operand.number, bits: 1 };
  return operand.kind === 'counter' ? { kind: 'counter', number: operand.number, bits: 16 } : undefined;
}
