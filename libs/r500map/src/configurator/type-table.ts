import { type Complaints, type KeyPath, suggestion } from '@plctwin/device-kit';
import { MMS_MAX_NESTING, type MmsType } from '@plctwin/protocols';
import { LIMITS } from '../limits';
import { nestingOf, shapeOf } from '../memory-image';
import type { TypeEntry } from './config';
import type { MapOptions } from './options';

/** In the order of their type indices, from 1. The manual prints none, so a named type may take any of them over. */
const PRESETS = new Map<string, MmsType>([
  ['boolean', { kind: 'boolean' }],
  ['integer8', { kind: 'integer', bits: 8 }],
  ['integer16', { kind: 'integer', bits: 16 }],
  ['integer32', { kind: 'integer', bits: 32 }],
  ['unsigned8', { kind: 'unsigned', bits: 8 }],
  ['unsigned16', { kind: 'unsigned', bits: 16 }],
  ['unsigned32', { kind: 'unsigned', bits: 32 }],
  ['float', { kind: 'floating-point', bits: 32 }],
  ['double', { kind: 'floating-point', bits: 64 }],
]);
const SYNONYMS = new Map([
  ['floating-point', 'float'],
  ['real', 'double'],
]);
const STRING = /^(bit|octet|visible)[- ]?string *\(? *(\d*) *\)?$/;

/** Whether the two have the same values. The names of members are not sent with them. */
export function isSameType(a: MmsType, b: MmsType): boolean {
  const withoutNames = (key: string, value: unknown): unknown => (key === 'name' ? undefined : value);
  return JSON.stringify(a, withoutNames) === JSON.stringify(b, withoutNames);
}

/** Reads the types of a plant file, and gives each an index. */
export class TypeTable {
  readonly entries: TypeEntry[] = [];
  private readonly declared: Map<string, MapOptions['types'][string]>;
  /** Null while a type is being resolved, and undefined if it is faulty. */
  private readonly named = new Map<string, MmsType | null | undefined>();
  private readonly taken = new Set<number>();

  constructor(
    declared: MapOptions['types'],
    private readonly complaints: Complaints,
  ) {
    this.declared = new Map(Object.entries(declared).slice(0, LIMITS.types));
    if (Object.keys(declared).length > LIMITS.types) this.complainOfCount(['types']);
    for (const [name, { index }] of this.declared) {
      if (index === undefined) continue;
      if (this.taken.has(index))
        complaints.problem(['types', name, 'index'], `type index ${index} is given twice`);
      this.taken.add(index);
    }
    for (const [name, { index }] of this.declared) {
      const type = this.resolveNamed(name, ['types', name]);
      if (type) this.entries.push({ index: index ?? this.freeIndex(), name, type });
    }
    [...PRESETS.values()].forEach((type, n) => {
      if (!this.taken.has(n + 1)) this.entries.push({ index: n + 1, type });
    });
  }

  /** Reports what is wrong with the text, if anything. */
  entryFor(text: string, key: KeyPath): TypeEntry | undefined {
    const type = this.resolve(text, key);
    if (!type) return undefined;
    const name = this.declared.has(text.trim()) ? text.trim() : undefined;
    const known = this.entries.find(
      (entry) => entry.name === name && JSON.stringify(entry.type) === JSON.stringify(type),
    );
    if (known) return known;
    const entry = { index: this.freeIndex(), type };
    this.entries.push(entry);
    if (this.taken.size === LIMITS.types + 1) this.complainOfCount(key);
    return entry;
  }

  private resolve(text: string, key: KeyPath): MmsType | undefined {
    const [, base, counts] = /^(.*?)((?:\[ *\d+ *\])*)$/s.exec(text.trim()) as RegExpExecArray;
    let type = this.resolveBase(base.trim(), key);
    for (const count of (counts.match(/\d+/g) ?? []).map(Number).reverse()) {
      if (count === 0) return this.refuse(key, 'an array needs at least one element');
      type &&= { kind: 'array', count, element: type };
    }
    return type && this.withinLimits(type, key);
  }

  private resolveBase(text: string, key: KeyPath): MmsType | undefined {
    if (this.declared.has(text)) return this.resolveNamed(text, key);
    const word = text.toLowerCase();
    const preset = PRESETS.get(SYNONYMS.get(word) ?? word.replaceAll(' ', ''));
    if (preset) return preset;
    const [, kind, digits] = STRING.exec(word) ?? [];
    if (kind === undefined) {
      const known = [
        ...PRESETS.keys(),
        'bit-string',
        'octet-string',
        'visible-string',
        ...this.declared.keys(),
      ];
      const hint = suggestion(text, known) || `; there are ${known.join(', ')}`;
      return this.refuse(key, `there is no type "${text}"${hint}`);
    }
    const length = Number(digits);
    if (length === 0) return this.refuse(key, `give its length, as in "${kind}-string 16"`);
    if (kind !== 'bit') return { kind: kind === 'octet' ? 'octet-string' : 'visible-string', length };
    return length % 8 === 0
      ? { kind: 'bit-string', bits: length }
      : this.refuse(key, 'a bit string has a multiple of 8 bits');
  }

  private resolveNamed(name: string, usedAt: KeyPath): MmsType | undefined {
    const known = this.named.get(name);
    if (known === null) return this.refuse(usedAt, `type ${name} contains itself`);
    if (this.named.has(name)) return known;
    this.named.set(name, null);
    const { type: text, structure = {} } = this.declared.get(name) ?? {};
    const type =
      text === undefined
        ? this.resolveStructure(structure, ['types', name, 'structure'])
        : this.resolve(text, ['types', name, 'type']);
    this.named.set(name, type);
    return type;
  }

  private resolveStructure(declared: Record<string, string>, key: KeyPath): MmsType | undefined {
    const written = Object.entries(declared);
    if (written.length === 0) return this.refuse(key, 'a structure needs at least one member');
    const members = written.flatMap(([name, text]) => {
      const type = this.resolve(text, [...key, name]);
      return type ? [{ name, type }] : [];
    });
    return members.length === written.length
      ? this.withinLimits({ kind: 'structure', members }, key)
      : undefined;
  }

  /** The size comes first: it bounds the work of the other checks. */
  private withinLimits(type: MmsType, key: KeyPath): MmsType | undefined {
    const { bytes } = shapeOf(type);
    if (bytes > LIMITS.pduBytes)
      return this.refuse(key, `it takes ${bytes} bytes; a PDU holds at most ${LIMITS.pduBytes}`);
    if (nestingOf(type) > MMS_MAX_NESTING) {
      return this.refuse(key, `arrays and structures nest at most ${MMS_MAX_NESTING} deep`);
    }
    if (stringNestingOf(type) > LIMITS.stringNesting) {
      return this.refuse(key, `a visible string may lie at most ${LIMITS.stringNesting} structures deep`);
    }
    return type;
  }

  private freeIndex(): number {
    let index = PRESETS.size + 1;
    while (this.taken.has(index)) index++;
    this.taken.add(index);
    return index;
  }

  private complainOfCount(key: KeyPath): void {
    this.complaints.problem(key, `the module takes at most ${LIMITS.types} types of its own`);
  }

  private refuse(key: KeyPath, cause: string): undefined {
    this.complaints.problem(key, cause);
    return undefined;
  }
}

function stringNestingOf(type: MmsType): number {
  if (type.kind === 'array') return stringNestingOf(type.element);
  if (type.kind === 'structure')
    return 1 + Math.max(...type.members.map((member) => stringNestingOf(member.type)));
  return type.kind === 'visible-string' ? 0 : -Infinity;
}
