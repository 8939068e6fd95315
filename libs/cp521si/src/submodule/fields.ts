export interface FieldRange {
  readonly min: number;
  readonly max: number;
}

/**
 * The parameters of one block of DB 1, in order. As on the module, one that is missing or illegal gives way to its
 * default (CP 521 SI manual, 5.3.1); the user is told.
 */
export class Fields {
  private next = 0;

  constructor(
    private readonly texts: readonly string[],
    readonly warn: (cause: string) => void,
  ) {}

  get remaining(): number {
    return Math.max(0, this.texts.length - this.next);
  }

  text(): string | undefined {
    return this.texts[this.next++];
  }

  decimal(name: string, range: FieldRange, fallback: number): number {
    const text = this.text();
    const value = /^[+-]?\d{1,9}$/.test(text ?? '') ? Number(text) : NaN;
    if (value >= range.min && value <= range.max) return value + 0;
    return this.replace(name, text, `${range.min} to ${range.max}`, fallback, String(fallback));
  }

  /** A character as two hex digits. */
  character(name: string, isLegal: (code: number) => boolean, fallback: number): number {
    const text = this.text();
    const code = /^[0-9a-f]{1,2}$/i.test(text ?? '') ? parseInt(text as string, 16) : NaN;
    if (code >= 0 && isLegal(code)) return code;
    const shown = fallback.toString(16).toUpperCase().padStart(2, '0');
    return this.replace(name, text, 'an ASCII code in hex, such as 0D', fallback, shown);
  }

  /** For the page format, where a value past a limit becomes that limit (5.3.3). */
  clamped(name: string, range: FieldRange, fallback: number): number {
    const text = this.texts[this.next];
    if (!/^\d{1,9}$/.test(text ?? '')) return this.decimal(name, range, fallback);
    return this.decimal(name, range, Math.min(range.max, Math.max(range.min, Number(text))));
  }

  private replace(
    name: string,
    text: string | undefined,
    legal: string,
    value: number,
    shown: string,
  ): number {
    const fault = text === undefined ? 'is missing' : `is "${text}", but must be ${legal}`;
    this.warn(`the ${name} ${fault}; the module takes ${shown}`);
    return value;
  }
}
