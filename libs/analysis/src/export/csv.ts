import { printable } from '@plctwin/device-kit';
import { isEvent, type TwinEvent } from '@plctwin/kernel';
import { PrinterLineEvent } from '@plctwin/peripherals';
import { describeEvent } from '@plctwin/plant';
import { TagEvent } from '@plctwin/plc';
import { calendarTime } from '@plctwin/record';
import type { Effort } from '../effort';
import { recordedTags, type RunRecord, selectedEvents, type Selection, valuesBefore } from '../events';

/** Without it, Excel reads UTF-8 as its own code page. */
const BYTE_ORDER_MARK = '\ufeff';
/** Where a list separator is a semicolon, a cell may begin after any of those too. */
const FORMULA_START = /(^|;)(?=[\s"]*[=+\-@＝＋－＠])/gu;
/** What a spreadsheet would turn into a number, a date or a truth value: 007, 1e5, 1-2, MAR1, true. */
const LOOKS_LIKE_A_VALUE =
  /^\s*([$€£(.,]*\d[\d\s.,:/%e+()$€£-]*([ap]m\s*)?|(\d+[\s./-]*)?(jan|feb|m[aä]r|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]{0,6}[\d\s.,/-]*|true|false|wahr|falsch)$/iu;

/** A text as a field that a spreadsheet shows as text, and never runs. An apostrophe in front does that. */
export function csvText(text: string): string {
  const plain = printable(text);
  const isValue =
    plain.length <= 40 && LOOKS_LIKE_A_VALUE.test(plain) && /\d|^\s*(true|false|wahr|falsch)$/i.test(plain);
  const guarded = (isValue ? `'${plain}` : plain).replace(FORMULA_START, "$1'");
  return /[",;]|^\s|\s$/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

/** A row for each change of a tag. A selection of other events gives a row for each of those, decoded. */
export function csvOf(record: RunRecord, selection: Selection, effort: Effort): AsyncGenerator<string> {
  const { types, faultsOnly } = selection;
  const wantsOthers = faultsOnly || types?.some((type) => type !== TagEvent.type);
  return (wantsOthers ? eventRows : tagRows)(record, selection, effort);
}

async function* tagRows(record: RunRecord, selection: Selection, effort: Effort): AsyncGenerator<string> {
  const { fromUs = 0, devices } = selection;
  const tagRow = (t: number, device: string, name: unknown, value: unknown): string =>
    row(record, t, [csvText(device), csvText(String(name)), Number(value)]);
  yield 't,time,device,tag,value\r\n';
  const tags = await recordedTags(record, devices);
  const initial = await valuesBefore(record, tags, fromUs);
  yield tags
    .map(({ device, name }, at) => (initial[at] === null ? '' : tagRow(fromUs, device, name, initial[at])))
    .join('');
  for await (const page of selectedEvents(record, { ...selection, types: [TagEvent.type] }, effort))
    yield page.map(({ t, device, data }) => tagRow(t, device, data.name, data.value)).join('');
}

async function* eventRows(record: RunRecord, selection: Selection, effort: Effort): AsyncGenerator<string> {
  const textOf = (event: TwinEvent): string =>
    isEvent(event, PrinterLineEvent) ? event.data.text : describeEvent(event);
  yield `${BYTE_ORDER_MARK}t,time,device,type,text\r\n`;
  for await (const page of selectedEvents(record, selection, effort))
    yield page
      .map((event) => row(record, event.t, [event.device, event.type, textOf(event)].map(csvText)))
      .join('');
}

function row({ summary }: RunRecord, t: number, fields: readonly (string | number)[]): string {
  return `${t},${calendarTime(summary.startMs, t)},${fields.join(',')}\r\n`;
}
