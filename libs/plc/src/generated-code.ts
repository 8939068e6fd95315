/** A piece of generated JavaScript. Only `js` and `lines` make one, so no text of a user's can become code. */
export class Code {
  private constructor(readonly source: string) {}

  static template(literals: TemplateStringsArray, ...parts: readonly (number | Code)[]): Code {
    let source = literals[0];
    parts.forEach((part, index) => {
      source += (part instanceof Code ? part.source : String(Number(part))) + literals[index + 1];
    });
    return new Code(source);
  }

  static lines(parts: readonly Code[]): Code {
    return new Code(parts.map(({ source }) => source).join('\n'));
  }

  /** Runs the code as the body of a function whose parameters are the keys of `scope`. */
  evaluate<Result>(scope: Readonly<Record<string, unknown>>): Result {
    const run = new Function(...Object.keys(scope), `'use strict';\n${this.source}`);
    return run(...Object.values(scope)) as Result;
  }
}

export const js = Code.template;
export const lines = Code.lines;

/** Keeps what was compiled from the programs last used, since a thousand cells may share one. */
export class ProgramCache<Compiled> {
  private readonly entries = new Map<string, Compiled>();

  constructor(private readonly capacity = 256) {}

  get(key: string, compile: () => Compiled): Compiled {
    const compiled = this.entries.get(key) ?? compile();
    this.entries.delete(key);
    this.entries.set(key, compiled);
    if (this.entries.size > this.capacity) this.entries.delete(this.entries.keys().next().value as string);
    return compiled;
  }
}
