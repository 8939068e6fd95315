import { BadInput, decodeText, type KeyPath, type Problem, type SourceFile } from '@plctwin/device-kit';
import {
  type Document,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  type Pair,
  parseDocument,
  visit,
  type YAMLMap,
} from 'yaml';
import type { z } from 'zod';
import { validate } from './validation';

/** Enough for a large plant that shares its settings through anchors; too few for an alias bomb. */
const MAX_ALIASES = 20_000;
const MAX_NESTING = 64;

/** A parsed YAML file that can say on which line a key stands. */
export class YamlFile {
  readonly name: string;
  readonly content: unknown;
  private readonly document: Document;
  private readonly lines = new LineCounter();
  private readonly pairs = new Map<YAMLMap, Map<string, Pair>>();

  /** Throws BadInput if the file is not YAML. Repeated keys are added to `problems`, like all later faults. */
  constructor(
    file: SourceFile,
    private readonly problems: Problem[],
  ) {
    this.name = file.name;
    const text = withoutTabIndents(decodeText(file.bytes)).replace(/\u00a0/g, ' ');
    this.refuseDeepNesting(text);
    this.document = parseDocument(text, {
      lineCounter: this.lines,
      merge: true,
      uniqueKeys: false,
      prettyErrors: false,
      logLevel: 'error',
    });
    if (this.document.errors.length > 0) {
      throw new BadInput(
        this.document.errors.map(({ pos, code, message }) => ({
          file: this.name,
          line: this.lines.linePos(pos[0]).line,
          cause: `not valid YAML: ${code === 'MULTILINE_IMPLICIT_KEY' ? 'expected "key: value"; a title or comment must start with #' : message}`,
        })),
      );
    }
    visit(this.document, { Map: (_, map) => this.indexKeys(map) });
    try {
      this.content = this.document.toJS({ maxAliasCount: MAX_ALIASES });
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
    const result = validate(schema, value);
    if (result.ok) return result.value;
    for (const complaint of result.complaints)
      this.problem([...key, ...complaint.key], prefix + complaint.cause);
    return undefined;
  }

  /** The line of the deepest part of the path that exists. */
  lineOf(key: KeyPath): number {
    let node: unknown = this.document.contents;
    let offset = startOf(node) ?? 0;
    for (const part of key) {
      if (isAlias(node)) node = node.resolve(this.document);
      const pair = isMap(node) ? this.pairs.get(node)?.get(String(part)) : undefined;
      node = isSeq(node) ? node.items[Number(part)] : pair?.value;
      offset = startOf(pair ? pair.key : node) ?? offset;
    }
    return this.lines.linePos(offset).line || 1;
  }

  /** The keys of a top-level mapping as they were written: an object would move names like `7` to the front. */
  keysOf(section: string): string[] {
    const map = this.document.get(section);
    return isMap(map) ? [...(this.pairs.get(map)?.keys() ?? [])] : [];
  }

  private indexKeys(map: YAMLMap): void {
    const pairs = new Map<string, Pair>();
    for (const pair of map.items) {
      const key = String(isScalar(pair.key) ? pair.key.value : pair.key);
      if (pairs.has(key)) {
        const { line } = this.lines.linePos(startOf(pair.key) ?? 0);
        this.problems.push({ file: this.name, line, cause: `"${key}" stands twice in one mapping` });
      }
      pairs.set(key, pair);
    }
    this.pairs.set(map, pairs);
  }

  private refuseDeepNesting(text: string): void {
    const deep = new RegExp(
      `(?:[[{][^[\\]{}"'\\n]{0,40}){${MAX_NESTING}}|^(?:- ){${MAX_NESTING}}|^ {400}\\S`,
      'm',
    ).exec(text);
    if (!deep) return;
    const line = text.slice(0, deep.index).split('\n').length;
    throw new BadInput([{ file: this.name, line, cause: `nested deeper than the limit of ${MAX_NESTING}` }]);
  }
}

function startOf(node: unknown): number | undefined {
  return isNode(node) ? node.range?.[0] : undefined;
}

/** YAML forbids tabs as indentation. Where no line is indented with spaces alone, what they mean is plain. */
function withoutTabIndents(text: string): string {
  if (/^ +[^\s#]/m.test(text)) return text;
  return text.replace(/^\t+/gm, (tabs) => '  '.repeat(tabs.length));
}
