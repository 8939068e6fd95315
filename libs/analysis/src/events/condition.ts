import { BadInput } from '@plctwin/device-kit';

const MAX_LENGTH = 1000;
const TOKEN = /\s*([\w][\w.:-]*|-\d[\w.]*|[<>=!]=|<>|&&|\|\||\S)/gy;
const NUMBER = /^(-?\d+(\.\d+)?|0x[0-9a-f]+)$/i;
const SYNONYMS = new Map(
  Object.entries({ '&&': 'and', '||': 'or', '!': 'not', '==': '=', '<>': '!=', true: '1', false: '0' }),
);
const COMPARISONS = new Map<string, (a: number, b: number) => boolean>([
  ['=', (a, b): boolean => a === b],
  ['!=', (a, b): boolean => a !== b],
  ['<', (a, b): boolean => a < b],
  ['<=', (a, b): boolean => a <= b],
  ['>', (a, b): boolean => a > b],
  ['>=', (a, b): boolean => a >= b],
]);

/** Null is unknown: a tag that has not been reported yet, and whatever depends on one. Any number but 0 is true. */
export type Expression = (values: readonly (number | null)[]) => number | null;

/**
 * Reads `jam and (bottles >= 100 or not packer.busy)`. `placeOf` says where in `values` a tag will stand. Throws
 * BadInput.
 */
export function parseCondition(text: string, placeOf: (tag: string) => number): Expression {
  if (text.length > MAX_LENGTH) throw new BadInput(`a condition has at most ${MAX_LENGTH} characters`);
  return new Parser(
    Array.from(text.matchAll(TOKEN), ([, token]) => token),
    placeOf,
  ).whole();
}

class Parser {
  private at = 0;

  constructor(
    private readonly tokens: readonly string[],
    private readonly placeOf: (tag: string) => number,
  ) {}

  whole(): Expression {
    const expression = this.either();
    if (this.at < this.tokens.length) throw this.expected('"and", "or" or the end');
    return expression;
  }

  private either(): Expression {
    return this.joined('or', true, () => this.joined('and', false, () => this.negation()));
  }

  /** One part that is `decisive` settles the whole, even where others are unknown. */
  private joined(word: string, decisive: boolean, part: () => Expression): Expression {
    const parts = [part()];
    while (this.take(word)) parts.push(part());
    if (parts.length === 1) return parts[0];
    return (values) => {
      const results = parts.map((each) => each(values));
      if (results.some((result) => result !== null && (result !== 0) === decisive)) return Number(decisive);
      return results.includes(null) ? null : Number(!decisive);
    };
  }

  private negation(): Expression {
    return this.take('not')
      ? compared(
          this.negation(),
          () => 0,
          (a, b) => a === b,
        )
      : this.comparison();
  }

  private comparison(): Expression {
    const left = this.operand();
    const compare = COMPARISONS.get(this.word);
    if (!compare) return left;
    this.at++;
    return compared(left, this.operand(), compare);
  }

  private operand(): Expression {
    if (this.take('(')) {
      const inner = this.either();
      if (!this.take(')')) throw this.expected('")"');
      return inner;
    }
    const { word } = this;
    if (NUMBER.test(word)) {
      this.at++;
      return () => Number(word);
    }
    if (!/^\w/.test(word) || ['and', 'or', 'not'].includes(word)) throw this.expected('a tag or a number');
    const place = this.placeOf(this.tokens[this.at++]);
    return (values) => values[place];
  }

  private get word(): string {
    const word = this.tokens.at(this.at)?.toLowerCase() ?? '';
    return SYNONYMS.get(word) ?? word;
  }

  private take(word: string): boolean {
    if (this.word !== word) return false;
    this.at++;
    return true;
  }

  private expected(what: string): BadInput {
    const found = this.at < this.tokens.length ? `has "${this.tokens[this.at]}"` : 'ends';
    return new BadInput(`the condition ${found} where ${what} belongs`);
  }
}

function compared(
  left: Expression,
  right: Expression,
  compare: (a: number, b: number) => boolean,
): Expression {
  return (values) => {
    const [a, b] = [left(values), right(values)];
    return a === null || b === null ? null : Number(compare(a, b));
  };
}
