import { type Area, AREA_BYTES, type Field, LAST_DATA_MODULE } from './field';

/** A word, a byte or a bit, as plant files and scenarios name it. */
export interface FieldOperand extends Field {
  readonly bits: 1 | 8 | 16;
  readonly bit?: number;
}

/** English and German. `D` is a word of the data module named before it, or of the active one. */
export const AREA_OF_PREFIX: Readonly<Record<string, Area | undefined>> = {
  I: 'I',
  E: 'I',
  O: 'O',
  A: 'O',
  M: 'M',
  SM: 'SM',
  DB: 'DB',
  DP: 'DB',
  DF: 'DF',
  D: 'DM',
};

const OPERAND = /^(?:(BY|W) )?(?:DM ?(\d{1,6}) ?\. ?)?([A-Z]{1,2}) ?(\d{1,6})(?:\.(\d{1,2}))?$/;

/** Reads `DM10.D4`, `M2`, `DF0` (words), `BY M3` (a byte) and `M4.0` (a bit), or says what is wrong. */
export function parseFieldOperand(text: string): FieldOperand | string {
  const [, width, dataModule, prefix = '', byte, bit] =
    OPERAND.exec(text.trim().toUpperCase().replace(/\s+/g, ' ')) ?? [];
  const area = AREA_OF_PREFIX[prefix];
  if (area === undefined || (area === 'DM') !== (dataModule !== undefined) || (width && bit)) {
    return `"${text}" is not an operand such as DM10.D4, M2 or DF0 (words), BY M3 (a byte) or I4.0 (a bit)`;
  }
  const field = { area, index: Number(dataModule ?? 0), offset: Number(byte) };
  const bytes = bit === undefined && width !== 'BY' ? 2 : 1;
  if (field.index > LAST_DATA_MODULE) return `"${text}": data modules go up to DM${LAST_DATA_MODULE}`;
  if (field.offset + bytes > AREA_BYTES[area])
    return `"${text}" is outside the area, whose last byte is ${AREA_BYTES[area] - 1}`;
  if (bit === undefined) return { ...field, bits: bytes === 1 ? 8 : 16 };
  return Number(bit) > 7 ? `"${text}": a byte has the bits 0 to 7` : { ...field, bits: 1, bit: Number(bit) };
}
