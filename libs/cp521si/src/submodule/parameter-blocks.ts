import { MODE } from '../codes';
import { driverFor } from '../drivers';
import {
  DEFAULT_PARAMETERS as DEFAULTS,
  flowFromCodes,
  LINE_FIELDS,
  lineFromCodes,
  NO_FLOW_CHARACTER,
  type Parameters,
  type TitleName,
} from '../parameters';
import { compileText, MAX_PLAIN_CHARACTERS } from '../printer/placeholders';
import type { BlockText } from './block-text';
import { Fields } from './fields';

const MAX_CONVERSIONS = 16;
const MAX_SEQUENCE_BYTES = 16;

/** A place in DB 1, inside one parameter block. */
class Cursor {
  constructor(
    private readonly text: string,
    public index: number,
    readonly marks: Parameters['marks'],
    readonly warn: (cause: string) => void,
  ) {}

  /** The groups of a pattern that matches right here, in which § stands for the end-of-text character. */
  take(pattern: string): string[] | undefined {
    const end = `\\x${this.marks.endOfText.charCodeAt(0).toString(16).padStart(2, '0')}`;
    const sticky = new RegExp(pattern.replaceAll('§', end), 'ysi');
    sticky.lastIndex = this.index;
    const match = sticky.exec(this.text);
    if (match) this.index = sticky.lastIndex;
    return match?.slice(1);
  }

  takeAll(pattern: string): string[][] {
    const all: string[][] = [];
    for (let groups = this.take(pattern); groups; groups = this.take(pattern)) all.push(groups);
    return all;
  }

  /** Numbers and letters, each closed by the end-of-text character; undefined if there is none. */
  fields(): Fields | undefined {
    const texts = this.takeAll('([^:§]{0,24})§').map(([text]) => withoutPadding(text));
    return texts.length > 0 ? new Fields(texts, this.warn) : undefined;
  }
}

const withoutPadding = (text: string): string => text.replace(/[\s\0]/g, '');

/** Returns undefined if the block cannot be made out at all. */
type BlockReader = (cursor: Cursor) => Partial<Parameters> | undefined;

function fromFields(read: (fields: Fields) => Partial<Parameters>): BlockReader {
  return (cursor) => {
    const fields = cursor.fields();
    const parameters = fields && read(fields);
    if (fields?.remaining) cursor.warn(`the module ignores its last ${fields.remaining} parameter(s)`);
    return parameters;
  };
}

const readLine = fromFields((fields) => {
  const digits = new Fields([...(fields.text() ?? '')], fields.warn);
  const codes = LINE_FIELDS.map((field) => digits.decimal(field.name, field, DEFAULTS.line[field.key]));
  if (digits.remaining > 0) fields.warn(`the module reads only the first ${LINE_FIELDS.length} digits`);
  return { line: lineFromCodes(codes) };
});

const readWaits = fromFields((fields) => {
  const wait = (key: keyof Parameters['waits']): number =>
    fields.decimal(`waiting time after ${key.toUpperCase()}`, { min: 0, max: 999 }, DEFAULTS.waits[key]);
  return { waits: { cr: wait('cr'), lf: wait('lf'), ff: wait('ff') } };
});

const readFlow = fromFields((fields) => {
  const isLegal = (code: number): boolean => code <= 0x7f || code === NO_FLOW_CHARACTER;
  const character = (name: string): number => fields.character(name, isLegal, NO_FLOW_CHARACTER);
  const flow = flowFromCodes(character('XON character'), character('XOFF character'));
  if (flow === undefined)
    fields.warn('XON and XOFF are the same character, so there is no XON/XOFF protocol');
  return { flow: flow ?? null };
});

const readMarks: BlockReader = (cursor) => {
  const [functionCharacter, endOfText] = cursor.take('([!-\\xff])([^:0-9 \\0])') ?? [];
  return functionCharacter === endOfText ? undefined : { marks: { functionCharacter, endOfText } };
};

const readCalendar: BlockReader = (cursor) => {
  const groups = cursor.take('(.{3})(.)§\\s?(.{3})(.)§\\s?(.)§');
  if (!groups) return undefined;
  const { calendar } = DEFAULTS;
  const orDefault = (name: string, written: string, value: string | false, fallback: string): string => {
    if (value === false) cursor.warn(`the ${name} "${written}" is illegal; the module takes "${fallback}"`);
    return value || fallback;
  };
  const order = (name: string, written: string, fallback: string): string => {
    const letters = written.toUpperCase().replace('T', 'D').replace('J', 'Y');
    return orDefault(
      name,
      written,
      [...fallback].every((letter) => letters.includes(letter)) && letters,
      fallback,
    );
  };
  const separator = (name: string, written: string, fallback: string): string =>
    orDefault(name, written, written >= ' ' && written <= '\x7f' && written, fallback);
  const dial = groups[4].toUpperCase();
  return {
    calendar: {
      dateOrder: order('order of the date', groups[0], calendar.dateOrder),
      dateSeparator: separator('separator of the date', groups[1], calendar.dateSeparator),
      timeOrder: order('order of the time', groups[2], calendar.timeOrder),
      timeSeparator: separator('separator of the time', groups[3], calendar.timeSeparator),
      twelveHours: orDefault('kind of clock', groups[4], /[DE]/.test(dial) && dial, 'D') === 'E',
    },
  };
};

const readPage = fromFields((fields) => {
  const lines = fields.clamped('number of lines', { min: 20, max: 255 }, DEFAULTS.page.lines);
  const margin = fields.clamped('left margin', { min: 0, max: 60 }, DEFAULTS.page.margin);
  const place = fields.text() ?? '';
  return {
    page: {
      lines,
      margin,
      numberAt: /^[ot]$/i.test(place) ? 'top' : /^[ub]$/i.test(place) ? 'bottom' : null,
    },
  };
});

const readTitles: BlockReader = (cursor) => {
  const found = cursor.takeAll('[\\s\\0]*([KF][12])([^§]*)§');
  if (found.length === 0 || cursor.take('[\\s\\0]*[KF][12]')) return undefined;
  const titles: Partial<Record<TitleName, string>> = {};
  for (const [name, text] of found) {
    if (text.length > MAX_PLAIN_CHARACTERS)
      cursor.warn(`${name} is cut to ${MAX_PLAIN_CHARACTERS} characters`);
    const { mistakes } = compileText(text, cursor.marks.functionCharacter, 'title');
    for (const mistake of mistakes) cursor.warn(`${name} prints ${mistake}`);
    titles[name.toUpperCase() as TitleName] = text.slice(0, MAX_PLAIN_CHARACTERS);
  }
  return { titles };
};

const readDriver = fromFields((fields) => {
  const mode = fields.decimal('mode', { min: 0, max: 7 }, MODE.printer);
  const type = driverFor(mode);
  if (!type?.block7) return { mode: type ? mode : MODE.printer };
  return { mode, settings: { [type.block7.key]: type.block7.fromSubmodule(fields, mode) } };
});

const readConversions: BlockReader = (cursor) => {
  const found = cursor.takeAll('[\\s\\0]*?(.)§([^:§]*)§');
  const conversions: [string, string][] = [];
  for (const [character, written] of found) {
    const hex = withoutPadding(written);
    if (!/^([0-9a-f]{2})+$/i.test(hex) || hex.length > 2 * MAX_SEQUENCE_BYTES) {
      cursor.warn(`"${character}" is not converted: that takes 1 to ${MAX_SEQUENCE_BYTES} bytes in hex`);
    } else {
      conversions.push([character, Buffer.from(hex, 'hex').toString('latin1')]);
    }
  }
  if (conversions.length > MAX_CONVERSIONS)
    cursor.warn(`only the first ${MAX_CONVERSIONS} conversions count`);
  return found.length > 0 ? { conversions: conversions.slice(0, MAX_CONVERSIONS) } : undefined;
};

const readCorrection: BlockReader = (cursor) => {
  const text = cursor.fields()?.text();
  if (text === undefined) return undefined;
  if (/^[+\-0]\d{3}$/.test(text)) {
    return {
      clockCorrection: new Fields([text], cursor.warn).decimal('correction', { min: -400, max: 400 }, 0),
    };
  }
  cursor.warn(`the correction "${text}" must be a sign and three digits, as in +090; the module takes 0`);
  return { clockCorrection: 0 };
};

/** By block number (table 5-3), each with an example for the message when it cannot be read. */
const BLOCKS: readonly (readonly [BlockReader, example: string])[] = [
  [readLine, '800110$'],
  [readWaits, '25$25$250$'],
  [readFlow, '11$13$'],
  [readMarks, '"$'],
  [readCalendar, 'DMY.$HMS:$D$'],
  [readPage, '072$05$T$'],
  [readTitles, 'K1header$F1footer$'],
  [readDriver, '1$10$64$'],
  [readConversions, '+$1B38$'],
  [readCorrection, '+090$'],
];

/** The parameter blocks in DB 1. Whatever stands between them is a comment (CP 521 SI manual, 5.3). */
export function readParameterBlocks(db1: BlockText): Partial<Parameters> {
  const { text } = db1;
  const seen = new Set<number>();
  const head = /:\d/g;
  let parameters: Partial<Parameters> = {};
  for (let match = head.exec(text); match; match = head.exec(text)) {
    const { index } = match;
    const number = Number(text[index + 1]);
    const marks = parameters.marks ?? DEFAULTS.marks;
    const warn = (cause: string): void => db1.warn(index, `parameter block ${number}: ${cause}`);
    if (text[index + 2] !== marks.endOfText) {
      if (/[$#%&@~]/.test(text[index + 2] ?? ''))
        warn(`the module takes it for a comment, as the end-of-text character is ${marks.endOfText}`);
      continue;
    }
    const [read, example] = BLOCKS[number];
    const cursor = new Cursor(text, index + 3, marks, warn);
    const block = read(cursor);
    if (!block) {
      const written = `:${number}$${example}`.replaceAll('$', () => marks.endOfText);
      db1.fault(index, `parameter block ${number} cannot be read; it is written like ${written}`);
      continue;
    }
    if (seen.has(number)) warn('it stands in DB 1 twice, and the later one counts');
    seen.add(number);
    parameters = { ...parameters, ...block };
    head.lastIndex = cursor.index;
  }
  return parameters;
}
