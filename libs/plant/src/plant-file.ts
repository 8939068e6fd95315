import { posix } from 'node:path';
import {
  BadInput,
  type DeviceType,
  type KeyPath,
  nameSchema,
  type Problem,
  type SourceFile,
  suggestion,
} from '@plctwin/device-kit';
import * as z from 'zod';
import { resolvePath, type Sources } from './sources';
import { likeThis } from './validation';
import { YamlFile } from './yaml-file';

export const MAX_DEVICES = 50_000;
const MAX_INCLUDE_DEPTH = 8;
const MAX_PLANT_BYTES = 128 * 2 ** 20;
const SECTIONS = ['devices', 'links'] as const;

const sectionSchema = z.record(z.string(), z.unknown()).nullish();
export const partSchema = z.strictObject({
  include: z
    .union([z.string(), z.array(z.string())])
    .optional()
    .describe('Files with more devices and links; * matches any part of a file name'),
  devices: sectionSchema,
  links: sectionSchema,
});
export const headSchema = z.object({
  plant: nameSchema.describe('The name of the plant in NATS subjects'),
  start: z
    .preprocess(
      inIsoSpelling,
      z.iso.datetime({ offset: true, error: 'must be a time with its zone, such as 2026-01-05T06:00:00Z' }),
    )
    .default('2000-01-01T00:00:00Z')
    .describe('The calendar time at t = 0; by default the start of 2000'),
  seed: z.int().default(0).describe('Chooses the noise on faulty links'),
});
const plantFileSchema = z.strictObject(
  { ...headSchema.shape, ...partSchema.shape },
  likeThis('with plant: and devices:'),
);
const entrySchema = z.looseObject({ type: z.string() }, likeThis('with a type, such as { type: printer }'));

/** A time may have a space for its T, no seconds, and no colon in its zone. */
function inIsoSpelling(time: unknown): unknown {
  const spelling = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d)(:[\d.]+)? ?(?:Z|([+-]\d\d):?(\d\d))$/i;
  const [, date, minute, seconds = ':00', zoneHours, zoneMinutes] =
    (typeof time === 'string' && spelling.exec(time)) || [];
  return date ? `${date}T${minute}${seconds}${zoneHours ? `${zoneHours}:${zoneMinutes}` : 'Z'}` : time;
}

/** One entry under `devices:` or `links:`. It has no type if that is unknown, and no options if they are wrong. */
export interface Entry {
  readonly name: string;
  readonly type?: DeviceType;
  readonly options?: unknown;
  problem(key: KeyPath, cause: string, severity?: 'warning'): void;
  file(key: KeyPath, path: string): SourceFile | undefined;
}

/** Reads a plant file and those that it includes, down to each device's checked options. */
export class PlantFile {
  readonly head: z.output<typeof headSchema> | undefined;
  /** All devices, then all links. */
  readonly entries: readonly Entry[];
  readonly files = new Map<string, SourceFile>();
  private readonly sections = { devices: [] as Entry[], links: [] as Entry[] };
  private readonly declaredAt = new Map<string, string>();
  private readonly included = new Set<string>();
  private bytes = 0;

  constructor(
    private readonly sources: Sources,
    private readonly types: readonly DeviceType[],
    private readonly problems: Problem[],
  ) {
    const yaml = new YamlFile(this.read(sources.entry), problems);
    yaml.check(plantFileSchema, yaml.content, []);
    this.head = headSchema.safeParse(yaml.content).data;
    this.readPart(sources.entry, yaml, 0);
    this.entries = [...this.sections.devices, ...this.sections.links];
    if (this.entries.length === 0 && problems.length === 0)
      yaml.problem(['devices'], 'the plant has no devices');
  }

  private read(path: string): SourceFile {
    const known = this.files.get(path);
    if (known) return known;
    const file = this.sources.read(path);
    this.bytes += file.bytes.length;
    if (this.bytes > MAX_PLANT_BYTES) {
      throw new BadInput([
        { file: file.name, cause: `the plant's files pass the limit of ${MAX_PLANT_BYTES >> 20} MiB` },
      ]);
    }
    this.files.set(path, file);
    return file;
  }

  private readNamed(path: string, complain: (cause: string) => void): SourceFile | undefined {
    if (/\p{Cc}/u.test(path)) {
      complain(
        `${JSON.stringify(path)} has a control character; between double quotes, write / for a backslash`,
      );
      return undefined;
    }
    try {
      return this.read(path);
    } catch (error) {
      if (!(error instanceof BadInput)) throw error;
      complain(`cannot read ${error.problems[0].file}: ${error.problems[0].cause}`);
      return undefined;
    }
  }

  private readPart(path: string, yaml: YamlFile, depth: number): void {
    this.included.add(path);
    const content = (yaml.content ?? {}) as Record<string, Record<string, unknown> | undefined>;
    for (const section of SECTIONS) {
      for (const name of yaml.keysOf(section))
        this.readEntry(path, yaml, section, name, content[section]?.[name]);
    }
    const patterns = [partSchema.shape.include.safeParse(content.include).data ?? []].flat();
    patterns.forEach((pattern, index) => {
      const complain = (cause: string): void => yaml.problem(['include', index], `include: ${cause}`);
      if (depth === MAX_INCLUDE_DEPTH)
        return complain(`nested deeper than the limit of ${MAX_INCLUDE_DEPTH}`);
      if (/\*.*[/\\]/.test(pattern)) return complain(`* matches in a file's name, not in a folder's`);
      const paths = this.expand(resolvePath(path, pattern));
      if (paths.length === 0) complain(`no file matches ${pattern}`);
      for (const part of paths) this.include(part, depth + 1, complain);
    });
  }

  private include(path: string, depth: number, complain: (cause: string) => void): void {
    if (this.included.has(path)) return complain(`${path} is included twice`);
    const file = this.readNamed(path, complain);
    if (!file) return;
    const yaml = new YamlFile(file, this.problems);
    yaml.check(partSchema, yaml.content ?? {}, []);
    this.readPart(path, yaml, depth);
  }

  private expand(pattern: string): string[] {
    const { dir, base } = posix.parse(pattern);
    if (!base.includes('*')) return [pattern];
    const matcher = new RegExp(`^${base.replace(/[^\w*]/g, '\\$&').replace(/\*+/g, '.*')}$`, 'i');
    const names = this.sources.list(dir || '.').filter((name) => matcher.test(name));
    return names
      .sort()
      .map((name) => posix.join(dir, name))
      .filter((path) => !this.included.has(path));
  }

  private readEntry(
    path: string,
    yaml: YamlFile,
    section: 'devices' | 'links',
    name: string,
    value: unknown,
  ): void {
    const at = [section, name];
    const problem: Entry['problem'] = (key, cause, severity) =>
      yaml.problem([...at, ...key], `${name}: ${cause}`, severity);
    const earlier = this.declaredAt.get(name);
    if (earlier !== undefined) return problem([], `this name is already used at ${earlier}`);
    if (this.declaredAt.size === MAX_DEVICES) {
      throw new BadInput([
        {
          file: yaml.name,
          line: yaml.lineOf(at),
          cause: `more devices and links than the limit of ${MAX_DEVICES}`,
        },
      ]);
    }
    this.declaredAt.set(name, `${yaml.name}:${yaml.lineOf(at)}`);
    yaml.check(nameSchema, name, at, `"${name}": `);

    const { type: typeName, ...written } = yaml.check(entrySchema, value, at, `${name}: `) ?? {};
    const type = typeName === undefined ? undefined : this.typeCalled(typeName, section, problem);
    this.sections[section].push({
      name,
      type,
      options:
        type &&
        this.optionsOf(type, written, (options) => yaml.check(type.options, options, at, `${name}: `)),
      problem,
      file: (key, named) => this.readNamed(resolvePath(path, named), (cause) => problem(key, cause)),
    });
  }

  /** A misspelt key is reported, but must not hide the problems that later passes would find. */
  private optionsOf(type: DeviceType, written: object, check: (options: object) => unknown): unknown {
    const options = check(written);
    if (options !== undefined) return options;
    const issues = type.options.safeParse(written).error?.issues ?? [];
    const unknown = issues.flatMap((issue) =>
      issue.code === 'unrecognized_keys' && !issue.path.length ? issue.keys : [],
    );
    return type.options.safeParse(
      Object.fromEntries(Object.entries(written).filter(([key]) => !unknown.includes(key))),
    ).data;
  }

  private typeCalled(name: string, section: string, problem: Entry['problem']): DeviceType | undefined {
    const type = this.types.find((candidate) => candidate.name === name.toLowerCase());
    if (type?.section === section) return type;
    const known = this.types.filter((candidate) => candidate.section === section).map((t) => t.name);
    const hint = suggestion(name, known) || `; known: ${known.join(', ')}`;
    problem(
      ['type'],
      type ? `a ${type.name} belongs under ${type.section}:` : `unknown type "${name}"${hint}`,
    );
    return undefined;
  }
}
