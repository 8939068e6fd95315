import { BadInput, type KeyPath, type Problem, type SourceFile } from '@plctwin/device-kit';
import { isAlias, isMap, isScalar, isSeq, type Pair, type Scalar, visit, type YAMLMap } from 'yaml';
import type * as z from 'zod';
import { type Complaint, validate } from './validation';
import { type ParsedYaml, parseYaml } from './yaml-syntax';

/** Enough for a large plant that shares its settings through anchors; too few for an alias bomb. */
const MAX_ALIASES = 20_000;

type Container = Record<string | number, unknown>;

/** A parsed YAML file that can say on which line a key stands. */
export class YamlFile {
  readonly name: string;
  readonly content: unknown;
  private readonly parsed: ParsedYaml;
  private readonly pairs = new Map<YAMLMap, Map<string, Pair>>();

  /** Throws BadInput if the file is not YAML. Repeated keys are added to `problems`, like all later faults. */
  constructor(
    file: SourceFile,
    private readonly problems: Problem[],
  ) {
    this.name = file.name;
    this.parsed = parseYaml(file);
    visit(this.parsed.document, { Map: (_, map) => this.indexKeys(map) });
    try {
      this.content = this.parsed.document.toJS({ maxAliasCount: MAX_ALIASES });
    } catch (error) {
      throw new BadInput([
        { file: this.name, line: 1, cause: `not valid YAML: ${(error as Error).message}` },
      ]);
    }
  }

  problem(key: KeyPath, cause: string, severity?: 'warning'): void {
    this.problems.push({ file: this.name, line: this.lineOf(key), cause, ...(severity && { severity }) });
  }

  /** Checks the value that stands at `key`, and reports each of its faults on its own line. */
  check<T>(schema: z.ZodType<T>, value: unknown, key: KeyPath, prefix = ''): T | undefined {
    let checked: T | undefined;
    this.checkWith(value, key, () => {
      const result = validate(schema, value);
      if (!result.ok) return result.complaints.map((fault) => ({ ...fault, cause: prefix + fault.cause }));
      checked = result.value;
      return [];
    });
    return checked;
  }

  /**
   * The same with any judge of that value. YAML makes numbers of `hex: 02` and `plc: 7`; where a text is wanted,
   * they are replaced in the value by what was written.
   */
  checkWith(value: unknown, key: KeyPath, judge: () => readonly Complaint[]): void {
    const complaints = judge();
    const restored = complaints.filter((fault) => fault.wantsText && this.restoreText(value, key, fault.key));
    for (const fault of restored.length > 0 ? judge() : complaints)
      this.problem([...key, ...fault.key], fault.cause);
  }

  /** The line of the deepest part of the path that exists. */
  lineOf(key: KeyPath): number {
    return this.find(key).line;
  }

  scalarAt(key: KeyPath): Scalar | undefined {
    const { node } = this.find(key);
    return isScalar(node) ? node : undefined;
  }

  /** The keys of a top-level mapping as they were written: an object would move names like `7` to the front. */
  keysOf(section: string): string[] {
    const map = this.parsed.document.get(section);
    return isMap(map) ? [...(this.pairs.get(map)?.keys() ?? [])] : [];
  }

  private restoreText(value: unknown, at: KeyPath, within: KeyPath): boolean {
    const scalar = this.scalarAt([...at, ...within]);
    if (!scalar || scalar.value === null || within.length === 0) return false;
    const parent = within
      .slice(0, -1)
      .reduce((above, part) => (above as Container | undefined)?.[part], value);
    if (parent) (parent as Container)[within[within.length - 1]] = scalar.source;
    return Boolean(parent);
  }

  private find(key: KeyPath): { node: unknown; line: number } {
    const { document, lineOf } = this.parsed;
    let node: unknown = document.contents;
    let line = lineOf(node) ?? 1;
    for (const part of key) {
      if (isAlias(node)) node = node.resolve(document);
      const pair = isMap(node) ? this.pairs.get(node)?.get(String(part)) : undefined;
      node = isSeq(node) ? node.items[Number(part)] : pair?.value;
      line = lineOf(pair ? pair.key : node) ?? line;
    }
    return { node, line };
  }

  private indexKeys(map: YAMLMap): void {
    const pairs = new Map<string, Pair>();
    for (const pair of map.items) {
      const key = String(isScalar(pair.key) ? pair.key.source : pair.key);
      if (pairs.has(key)) {
        const cause = `"${key}" stands twice in one mapping`;
        this.problems.push({ file: this.name, line: this.parsed.lineOf(pair.key), cause });
      }
      pairs.set(key, pair);
    }
    this.pairs.set(map, pairs);
  }
}
