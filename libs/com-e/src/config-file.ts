import { decodeText, type Problem, type SourceFile, suggestion } from '@plctwin/device-kit';
import { BROADCAST_MAC, formatIp, isStationIp, isSubnetMask, parseIp, parseMac } from '@plctwin/protocols';

/** The configuration file ProjDat.eth (COM-E manual, 2.6). */

export const MAX_NAME_LENGTH = 31;
const MAX_TABLE_ENTRIES = 64;
const MAX_FILE_BYTES = 2 ** 20;
const MAX_PROBLEMS = 100;

export interface IpTableEntry {
  readonly ip: number;
  readonly name: string;
  readonly mac: string;
}

export interface EthernetSettings {
  readonly retransmissionMs: number;
  readonly retransmissions: number;
  readonly doubling: boolean;
  readonly lifetimeS: number;
  readonly overwrite: boolean;
  readonly mask: number;
  /** 0 for none. */
  readonly gateway: number;
  readonly password: string;
  readonly table: readonly IpTableEntry[];
}

/** 2.6.1, and 7.4 for the password. */
export const DEFAULT_SETTINGS: EthernetSettings = {
  retransmissionMs: 200,
  retransmissions: 16,
  doubling: false,
  lifetimeS: 120,
  overwrite: false,
  mask: 0xffff0000,
  gateway: 0,
  password: 'BoschPlcSystems',
  table: [],
};

interface Keyword<Key extends keyof EthernetSettings = keyof EthernetSettings> {
  readonly name: string;
  readonly key: Key;
  readonly takes: string;
  read(text: string): EthernetSettings[Key] | undefined;
}

const TABLE_KEYWORD = 'IP-Table';
export const RETRANSMISSION_TIMER = whole('Retransmissiontimer', 'retransmissionMs', 1, 65_535, 'ms');
export const RETRANSMISSION_COUNTER = whole('Retransmissioncounter', 'retransmissions', 0, 255);
const KEYWORDS: readonly Keyword[] = [
  RETRANSMISSION_TIMER,
  RETRANSMISSION_COUNTER,
  { name: 'Retransmissionmode', key: 'doubling', takes: '0 (constant) or 1 (doubling)', read: flag },
  whole('IP-Lifetime', 'lifetimeS', 1, 65_535, 's'),
  { name: 'Ethernet-Overwrite', key: 'overwrite', takes: '0 or 1', read: flag },
  { name: 'Subnet-Mask', key: 'mask', takes: 'a mask such as 255.255.0.0', read: ipThat(isSubnetMask) },
  {
    name: 'Default-Gateway',
    key: 'gateway',
    takes: 'an address such as 142.2.1.100',
    read: ipThat((ip) => ip === 0 || isStationIp(ip)),
  },
  {
    name: 'Password',
    key: 'password',
    takes: `one word of up to ${MAX_NAME_LENGTH} characters`,
    read: (text) => (/^\S+$/.test(text) && text.length <= MAX_NAME_LENGTH ? text : undefined),
  },
];
const KEYWORD_NAMES = [TABLE_KEYWORD, ...KEYWORDS.map(({ name }) => name)];

/** What the file sets, over the defaults. It reports every fault, and passes over the lines that have one. */
export function readConfigFile(file: SourceFile, report: (problem: Problem) => void): EthernetSettings {
  const refuse = (cause: string): EthernetSettings => {
    report({ file: file.name, cause });
    return DEFAULT_SETTINGS;
  };
  if (file.bytes.length > MAX_FILE_BYTES) return refuse('a configuration file has at most 1 MiB');
  const text = decodeText(file.bytes).replace(/\0+$/, '');
  if (text.includes('\0')) return refuse('this is not a text file');
  if (text.trim() === '')
    report({ file: file.name, cause: 'the file is empty, so the defaults hold', severity: 'warning' });
  const reader = new ConfigReader((line, cause, severity) =>
    report({ file: file.name, line, cause, severity }),
  );
  reader.read(text);
  return reader.settings;
}

class ConfigReader {
  settings = DEFAULT_SETTINGS;
  private line = 0;
  private problems = 0;
  private readonly lineOf = new Map<string, number>();

  constructor(private readonly report: (line: number, cause: string, severity?: 'warning') => void) {}

  read(text: string): void {
    const lines = text.split('\n').map((line) =>
      line
        .split(';', 1)[0]
        .replace(/[\u2010-\u2015]/g, '-')
        .trim(),
    );
    const first = lines.findIndex((line) => line !== '');
    const hasKeywords = lines.some((line) => keywordName(splitEntry(line)[0]) !== undefined);
    for (const [index, content] of lines.entries()) {
      this.line = index + 1;
      if (this.problems >= MAX_PROBLEMS) return this.complain('too many faults; the rest is not read');
      if (/^[-=*_\s]*$/.test(content)) continue;
      if (/^\d+\./.test(content)) this.readTableRow(content);
      else this.readEntry(content, index === first && hasKeywords);
    }
  }

  private readEntry(content: string, mayBeTitle: boolean): void {
    const [word, value] = splitEntry(content);
    const name = keywordName(word);
    if (name === undefined) {
      if (this.lineOf.has(TABLE_KEYWORD) && /^IP.?Ad\w*\.?\s.*name/i.test(content)) return;
      const hint = suggestion(word, KEYWORD_NAMES);
      if (mayBeTitle && hint === '')
        return this.complain('this line is taken for a title; the module wants a ; before it', 'warning');
      return this.complain(
        `unknown keyword "${word.slice(0, 40)}"${hint || `; known: ${KEYWORD_NAMES.join(', ')}`}`,
      );
    }
    const keyword = KEYWORDS.find((keyword) => keyword.name === name);
    if (keyword) return this.set(keyword, value);
    this.lineOf.set(TABLE_KEYWORD, this.line);
    if (value !== '') this.readTableRow(value);
  }

  private set({ name, key, takes, read }: Keyword, text: string): void {
    if (text === '') return this.complain(`${name} has no value, so the default holds`, 'warning');
    const value = read(text);
    if (value === undefined)
      return this.complain(
        `${name} takes ${takes}${key === 'password' ? '' : `, not "${text.slice(0, 40)}"`}`,
      );
    const earlier = this.lineOf.get(name);
    if (earlier !== undefined && value !== this.settings[key])
      return this.complain(`${name} already has another value in line ${earlier}`);
    this.lineOf.set(name, this.line);
    this.settings = { ...this.settings, [key]: value };
  }

  private readTableRow(content: string): void {
    const { table } = this.settings;
    if (!this.lineOf.has(TABLE_KEYWORD)) {
      this.complain(`a list of stations needs the keyword ${TABLE_KEYWORD}: before it`);
      this.lineOf.set(TABLE_KEYWORD, this.line);
    }
    const fields = content.split(/\s+/);
    if (fields.length !== 3)
      return this.complain(
        'a station has an IP address, a name without spaces and an Ethernet address, in this order',
      );
    const [ipText, name, macText] = fields;
    const ip = ipThat(isStationIp)(ipText);
    const mac = parseMac(macText);
    if (ip === undefined) this.complain(`"${ipText.slice(0, 40)}" is not the IP address of a station`);
    if (name.length > MAX_NAME_LENGTH)
      this.complain(`a module name has at most ${MAX_NAME_LENGTH} characters`);
    if (mac === undefined || mac === BROADCAST_MAC)
      return this.complain(`"${macText.slice(0, 40)}" is not an Ethernet address such as 00-60-34-00-80-44`);
    if (ip === undefined) return;
    const earlier = table.find((entry) => entry.ip === ip);
    if (earlier?.mac === mac && earlier.name === name) return;
    if (earlier)
      return this.complain(`${formatIp(ip)} is already listed in line ${this.lineOf.get(formatIp(ip))}`);
    if (table.length === MAX_TABLE_ENTRIES)
      return this.complain(`the IP table has at most ${MAX_TABLE_ENTRIES} entries`);
    this.lineOf.set(formatIp(ip), this.line);
    this.settings = { ...this.settings, table: [...table, { ip, name, mac }] };
  }

  private complain(cause: string, severity?: 'warning'): void {
    this.problems++;
    this.report(this.line, cause, severity);
  }
}

/** The keyword, and what follows its colon. */
function splitEntry(content: string): [string, string] {
  const [head, word] = /^([^\s:=]*)\s*[:=]?\s*/.exec(content) ?? ['', ''];
  return [word, content.slice(head.length)];
}

function keywordName(word: string): string | undefined {
  const plain = (text: string): string => text.toLowerCase().replace(/[-_]/g, '');
  return word.length > 40 ? undefined : KEYWORD_NAMES.find((name) => plain(name) === plain(word));
}

function whole<Key extends 'retransmissionMs' | 'retransmissions' | 'lifetimeS'>(
  name: string,
  key: Key,
  min: number,
  max: number,
  unit = '',
): Keyword<Key> {
  return {
    name,
    key,
    takes: `a whole number from ${min} to ${max}${unit && ` (${unit})`}`,
    read(text): number | undefined {
      const value = Number(new RegExp(`^(\\d+)\\s*(?:${unit})?$`, 'i').exec(text)?.[1]);
      return value >= min && value <= max ? value : undefined;
    },
  };
}

function flag(text: string): boolean | undefined {
  return text === '0' || text === '1' ? text === '1' : undefined;
}

function ipThat(fits: (ip: number) => boolean): (text: string) => number | undefined {
  return (text) => {
    const ip = parseIp(text);
    return ip !== undefined && fits(ip) ? ip : undefined;
  };
}
