import { createHash } from 'node:crypto';
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { BadInput } from '@plctwin/device-kit';
import { validate } from '@plctwin/plant';
import type * as z from 'zod';
import { BUNDLE_FORMAT, BUNDLE_LIMITS, GIB, sealSchema } from './format';

const GZIP_MAGIC = 0x1f;
const OPENING = `{"format":"${BUNDLE_FORMAT}"`;
const NEWLINE = 0x0a;
const CHUNK_BYTES = 2 ** 18;

export interface BundleSource {
  /** For messages. */
  readonly name: string;
  readonly chunks: AsyncIterable<Buffer>;
  /** The most that it may unpack to. */
  readonly maxBytes: number;
}

/** A bundle's lines, one at a time and within its limits. Every method throws BadInput with the line and the cause. */
export class BundleLines {
  private readonly chunks: AsyncGenerator<Buffer>;
  private readonly seal = createHash('sha256');
  private held: Buffer = Buffer.alloc(0);
  private number = 0;
  bytesRead = 0;

  constructor(private readonly source: BundleSource) {
    this.chunks = unpacked(source.chunks);
  }

  /** The next line, which must be of that shape. */
  async next<T>(schema: z.ZodType<T>): Promise<T> {
    const line = await this.nextLine();
    this.seal.update(line);
    return this.check(schema, this.parse(line));
  }

  check<T>(schema: z.ZodType<T>, value: unknown): T {
    const quick = schema.safeParse(value);
    if (quick.success) return quick.data;
    const worded = validate(schema, value);
    throw this.damaged(worded.ok ? quick.error.message : worded.complaints[0].cause);
  }

  /** Reads the last line, and on to the end of the file, where gzip has its own checksum. */
  async finish(): Promise<void> {
    const { sha256 } = this.check(sealSchema, this.parse(await this.nextLine()));
    if (sha256 !== this.seal.digest('hex')) throw this.damaged('its lines do not fit their seal');
    if (this.held.length > 0 || (await this.pull())) throw this.damaged('it goes on after its seal');
  }

  async close(): Promise<void> {
    await this.chunks.return(undefined);
  }

  damaged(cause: string): BadInput {
    return this.refusal(`the bundle is damaged: ${cause}`, this.number || undefined);
  }

  tooLarge(): BadInput {
    return this.refusal(`it unpacks to more than the limit of ${this.source.maxBytes / GIB} GiB`);
  }

  refusal(cause: string, line?: number): BadInput {
    return new BadInput([{ file: this.source.name, line, cause }]);
  }

  private async nextLine(): Promise<Buffer> {
    const parts: Buffer[] = [];
    this.number++;
    for (let bytes = 0; ;) {
      const end = this.held.indexOf(NEWLINE) + 1;
      parts.push(end > 0 ? this.held.subarray(0, end) : this.held);
      if (this.number === 1) this.checkOpening(parts);
      if (end > 0) {
        this.held = this.held.subarray(end);
        return parts.length === 1 ? parts[0] : Buffer.concat(parts);
      }
      if ((bytes += this.held.length) > BUNDLE_LIMITS.lineBytes)
        throw this.refusal(
          `a line is longer than the limit of ${BUNDLE_LIMITS.lineBytes >> 20} MiB`,
          this.number,
        );
      const chunk = await this.pull();
      if (!chunk) throw this.bytesRead === 0 ? this.refusal('it is empty') : this.damaged('it is cut short');
      this.held = chunk;
    }
  }

  private checkOpening(parts: readonly Buffer[]): void {
    const opening = parts.map((part) => part.toString('latin1', 0, OPENING.length)).join('');
    if (!OPENING.startsWith(opening.slice(0, OPENING.length)))
      throw this.refusal('it is not a bundle; "plctwin export --format bundle" writes one');
  }

  private async pull(): Promise<Buffer | undefined> {
    const next = await this.chunks.next().catch((error: NodeJS.ErrnoException) => {
      if (!error.code?.startsWith('Z_')) throw this.refusal(`it cannot be read: ${error.message}`);
      throw this.refusal(
        `the bundle is damaged: ${error.code === 'Z_BUF_ERROR' ? 'it is cut short' : `gzip says "${error.message}"`}`,
      );
    });
    if (next.done) return undefined;
    if ((this.bytesRead += next.value.length) > this.source.maxBytes) throw this.tooLarge();
    return next.value;
  }

  private parse(line: Buffer): unknown {
    if (line.at(-2) === 0x0d)
      throw this.damaged('its line ends were changed to CRLF; copy it as a binary file');
    let value: unknown;
    try {
      value = JSON.parse(line.toString());
    } catch {
      throw this.damaged('this line is not JSON');
    }
    if (isDeeperThan(BUNDLE_LIMITS.nesting, value))
      throw this.refusal(`nested deeper than the limit of ${BUNDLE_LIMITS.nesting}`, this.number);
    return value;
  }
}

/** Some browsers unpack what they download, so a bundle is also taken without its gzip. */
async function* unpacked(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const iterator = chunks[Symbol.asyncIterator]();
  const first = await iterator.next();
  if (first.done) return;
  const all = (async function* (): AsyncGenerator<Buffer> {
    yield first.value;
    yield* { [Symbol.asyncIterator]: () => iterator };
  })();
  yield* first.value[0] === GZIP_MAGIC
    ? pipeline(Readable.from(all), createGunzip({ chunkSize: CHUNK_BYTES }), () => undefined)
    : all;
}

function isDeeperThan(levels: number, value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return levels === 0 || Object.values(value).some((member) => isDeeperThan(levels - 1, member));
}
