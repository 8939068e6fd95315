import { BadInput, decodeText, type Problem, type SourceFile } from '@plctwin/device-kit';
import {
  type Document,
  type ErrorCode,
  isNode,
  isScalar,
  LineCounter,
  type Node,
  parseDocument,
  visit,
} from 'yaml';

/** Turns a file into a YAML document, and words what is wrong for someone who knows PLCs better than YAML. */

const MAX_NESTING = 64;

const CAUSES: Partial<Record<ErrorCode, string>> = {
  MULTILINE_IMPLICIT_KEY:
    'expected "key: value" with a space after the colon; a title or comment must start with #',
  BLOCK_IN_FLOW: 'a comma is missing between two entries, or a text with ": " in it needs quotes',
  BAD_DQ_ESCAPE:
    'between double quotes a backslash starts an escape such as \\r; use single quotes for a path',
  MULTIPLE_DOCS: '--- starts a second document, and a file holds only one',
  NON_STRING_KEY: 'a key must be a plain name',
};

/** YAML takes 1E03 for 1000 and 1.000 for 1, where an engineer may mean a hex word or a thousand. */
const AMBIGUOUS_NUMBER = /^(?:\d+E\d+|[-+]?[1-9]\d{0,2}\.000)$/i;

export interface ParsedYaml {
  readonly document: Document;
  /** The line on which a node starts. */
  readonly lineOf: (node: unknown) => number | undefined;
}

/** Throws BadInput if the file is not YAML. Keys are texts as they were written. */
export function parseYaml(file: SourceFile): ParsedYaml {
  const text = withoutTabIndents(decodeText(file.bytes)).replace(/\u00a0/g, ' ');
  refuseDeepNesting(file.name, text);
  const lineCounter = new LineCounter();
  const document = parseDocument(text, {
    lineCounter,
    merge: true,
    stringKeys: true,
    uniqueKeys: false,
    prettyErrors: false,
    logLevel: 'error',
  });
  const lineAt = (offset: number): number => lineCounter.linePos(offset).line || 1;
  const lineOf: ParsedYaml['lineOf'] = (node) =>
    isNode(node) && node.range ? lineAt(node.range[0]) : undefined;
  const problems: Problem[] = [];
  const complain = (line: number | undefined, cause: string): void =>
    void problems.push({ file: file.name, line, cause: `not valid YAML: ${cause}` });

  // The parser blames a stray tab on the lines around it.
  const tab = document.errors.length > 0 && /^ *\t[ \t]*[^\s#]/m.exec(text);
  if (tab) complain(lineAt(tab.index), 'this line is indented with a tab, and others with spaces');
  else
    for (const { pos, code, message } of document.errors) complain(lineAt(pos[0]), CAUSES[code] ?? message);
  if (problems.length === 0) review(document, (node, cause) => complain(lineOf(node), cause));
  if (problems.length > 0) throw new BadInput(problems);
  return { document, lineOf };
}

/** Finds what the parser lets pass but no plant or scenario can mean, and keeps ambiguous numbers as texts. */
function review(document: Document, complain: (node: unknown, cause: string) => void): void {
  const anchors = new Map<string, Node>();
  visit(document, {
    Pair(_, { key, value }) {
      if (value !== null) return;
      const advice = 'put a space after each colon, and quotes around a text with a comma';
      complain(key, `"${String(key).slice(0, 60)}" has no value; between { and }, ${advice}`);
    },
    Alias(_, alias, path) {
      const [written, anchored] = [`*${alias.source.slice(0, 60)}`, anchors.get(alias.source)];
      if (!anchored) complain(alias, `${written} names no anchor; a text that starts with * needs quotes`);
      else if (path.includes(anchored)) complain(alias, `${written} stands inside its own anchor`);
    },
    Value(_, node) {
      if (node.anchor) anchors.set(node.anchor, node);
      if (isScalar(node) && AMBIGUOUS_NUMBER.test(node.source ?? '')) node.value = node.source;
    },
  });
}

function refuseDeepNesting(file: string, text: string): void {
  const deep = new RegExp(
    `(?:[[{][^[\\]{}"'\\n]{0,40}){${MAX_NESTING}}|^(?:- ){${MAX_NESTING}}|^ {400}\\S`,
    'm',
  ).exec(text);
  if (!deep) return;
  const line = text.slice(0, deep.index).split('\n').length;
  throw new BadInput([{ file, line, cause: `nested deeper than the limit of ${MAX_NESTING}` }]);
}

/** YAML forbids tabs as indentation. Where no line is indented with spaces alone, what they mean is plain. */
function withoutTabIndents(text: string): string {
  if (/^ +[^\s#]/m.test(text)) return text;
  return text.replace(/^\t+/gm, (tabs) => '  '.repeat(tabs.length));
}
