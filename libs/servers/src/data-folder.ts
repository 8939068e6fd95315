import { randomBytes } from 'node:crypto';
import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { BadInput } from '@plctwin/device-kit';

const SECRET_NAMES = ['token', 'natsServices', 'postgres', 'journal'] as const;
export type Secrets = Readonly<Record<(typeof SECRET_NAMES)[number], string>>;

/** Where the embedded servers keep their data, beside the secrets that were generated for them. */
export class DataFolder {
  readonly path: string;
  readonly secrets: Secrets;

  constructor(path: string) {
    this.path = resolve(path);
    try {
      // A folder of our own making is kept out of the user's repository.
      if (mkdirSync(this.path, { recursive: true, mode: 0o700 })) this.createOnce('.gitignore', '*\n');
      const generated = SECRET_NAMES.map((name) => [name, `s${randomBytes(20).toString('hex')}`]);
      this.createOnce('secrets.json', JSON.stringify(Object.fromEntries(generated), null, 2));
      this.secrets = JSON.parse(readFileSync(this.file('secrets.json'), 'utf8')) as Secrets;
    } catch (error) {
      throw new BadInput([
        { file: path, cause: `cannot be used as the data folder: ${(error as Error).message}` },
      ]);
    }
  }

  static holdsStore(path: string): boolean {
    return existsSync(join(path, 'postgres', 'PG_VERSION'));
  }

  file(name: string): string {
    return join(this.path, name);
  }

  /** Readable by its owner alone. */
  write(name: string, content: string): string {
    writeFileSync(this.file(name), content, { mode: 0o600 });
    return this.file(name);
  }

  /** The file appears whole or not at all, and of two processes only one makes it. */
  private createOnce(name: string, content: string): void {
    if (existsSync(this.file(name))) return;
    const draft = this.write(`${name}.${process.pid}`, content);
    try {
      linkSync(draft, this.file(name));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    } finally {
      rmSync(draft);
    }
  }
}
