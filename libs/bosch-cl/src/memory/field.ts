/** The byte-addressed memory of a ZS. A word lies low byte first (COM-E manual, 7.1.2). */

export const AREAS = ['I', 'O', 'M', 'SM', 'DB', 'DF', 'DM'] as const;
/** Inputs, outputs, markers, special markers, data buffer, data field, data modules. */
export type Area = (typeof AREAS)[number];

/** R500 manual, 7.4.1. For DM it is the longest that one data module can be. */
export const AREA_BYTES: Readonly<Record<Area, number>> = {
  I: 256,
  O: 256,
  M: 256,
  SM: 32,
  DB: 512,
  DF: 24 * 1024,
  DM: 512,
};

/** COM-E manual, 7.2.1. */
export const LAST_DATA_MODULE = 511;

/** The field types by which jobs name an area (R500 manual, 7.4.1). */
export const FIELD_TYPE = { DF: 0x43, DM: 0x44, M: 0x4d, DB: 0x64 } as const;

export function areaOfFieldType(code: number): keyof typeof FIELD_TYPE | undefined {
  return (['DF', 'DM', 'M', 'DB'] as const).find((area) => FIELD_TYPE[area] === code);
}

/** Where a run of bytes starts. */
export interface Field {
  readonly area: Area;
  /** The number of the data module. Other areas ignore it. */
  readonly index: number;
  readonly offset: number;
}

/** The length in bytes of each data module that a ZS has, by number. */
export type DataModuleLengths = Readonly<Record<number, number>>;

export const FIELD_FAULTS = {
  'index-too-large': 'the data module number is too large',
  'no-data-module': 'the data module does not exist',
  'data-module-too-small': 'the data module is too small',
  'out-of-range': 'the address is outside the area',
} as const;
export type FieldFault = keyof typeof FIELD_FAULTS;

/** Why a ZS with these data modules has no such run of bytes, if it has none. */
export function fieldFault(lengths: DataModuleLengths, field: Field, bytes: number): FieldFault | undefined {
  const { area, index, offset } = field;
  if (offset < 0 || bytes < 0) return 'out-of-range';
  if (area !== 'DM') return offset + bytes > AREA_BYTES[area] ? 'out-of-range' : undefined;
  if (index > LAST_DATA_MODULE) return 'index-too-large';
  const length: number | undefined = lengths[index];
  if (length === undefined) return 'no-data-module';
  return offset + bytes > length ? 'data-module-too-small' : undefined;
}

/** `DM10.D4`, `M2`, `M4.0`. */
export function formatField({ area, index, offset, bit }: Field & { readonly bit?: number }): string {
  return `${area === 'DM' ? `DM${index}.D` : area}${offset}${bit === undefined ? '' : `.${bit}`}`;
}

/** Two letters as a job word holds them. Text lies in reading order, so the first is the low byte (R500 manual, 8.4). */
export function asciiWord(text: string): number {
  return (text.charCodeAt(0) & 0xff) | ((text.charCodeAt(1) & 0xff) << 8);
}

export function wordAscii(word: number): string {
  return String.fromCharCode(word & 0xff, (word >> 8) & 0xff);
}
