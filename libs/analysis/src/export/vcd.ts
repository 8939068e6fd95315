import { isEvent, type TwinEvent } from '@plctwin/kernel';
import { deviceOf } from '@plctwin/plant';
import { ModeEvent, TagEvent } from '@plctwin/plc';
import { calendarTime } from '@plctwin/record';
import type { Effort } from '../effort';
import {
  eventPage,
  type RecordedTag,
  recordedTags,
  selectedEvents,
  type Selection,
  tagPath,
  valuesBefore,
} from '../events';
import type { StoredRun } from '../stored-run';

/** A value change dump (IEEE 1364): a scope for each CPU, with its tags and its mode. */

/** 1 while the CPU is in RUN. No tag's name begins with an underscore. */
const RUNNING = '_run';
const WIDEST_BITS = 32;
/** Identifier codes are made of the printable characters of ASCII. */
const [FIRST_CODE, CODES] = [33, 94];

interface Signal {
  readonly device: string;
  readonly name: string;
  readonly bits: number;
  readonly initial: number | null;
  readonly code: string;
}

export async function* vcdOf(run: StoredRun, selection: Selection, effort: Effort): AsyncGenerator<string> {
  const { fromUs = 0, toUs = Infinity } = selection;
  const signals = await signalsOf(run, selection);
  const byPath = new Map(signals.map((signal) => [tagPath(signal), signal]));
  yield declarations(run, signals);
  yield `#${fromUs}\n$dumpvars\n${signals.map((signal) => change(signal, signal.initial)).join('')}$end\n`;
  let nowUs = fromUs;
  const stamp = (t: number): string => (t > nowUs ? `#${(nowUs = t)}\n` : '');
  for await (const page of selectedEvents(
    run,
    { ...selection, types: [TagEvent.type, ModeEvent.type] },
    effort,
  )) {
    const changes = page.map((event) => {
      const signal = byPath.get(
        tagPath({ device: event.device, name: isEvent(event, TagEvent) ? event.data.name : RUNNING }),
      );
      return signal ? stamp(event.t) + change(signal, valueOf(event)) : '';
    });
    yield changes.join('');
  }
  yield stamp(Math.min(toUs, run.summary.endUs));
}

function valueOf(event: TwinEvent): number {
  return isEvent(event, TagEvent) ? event.data.value : Number(event.data.mode === 'RUN');
}

async function signalsOf(run: StoredRun, { devices, fromUs = 0 }: Selection): Promise<Signal[]> {
  const tags = await recordedTags(run, devices);
  const initial = await valuesBefore(run, tags, fromUs);
  const byDevice = new Map<string, (RecordedTag & Pick<Signal, 'initial'>)[]>();
  tags.forEach((tag, at) => {
    if (!byDevice.has(tag.device)) byDevice.set(tag.device, []);
    byDevice.get(tag.device)?.push({ ...tag, initial: initial[at] });
  });
  const signals: Omit<Signal, 'code'>[] = [];
  for (const device of new Set(devices ?? run.plant.devices.keys())) {
    if (!deviceOf(run.plant, device).type.events.some((declared) => declared.type === ModeEvent.type))
      continue;
    const bitsOf = tagWidths(run, device);
    signals.push({ device, name: RUNNING, bits: 1, initial: await modeBefore(run, device, fromUs) });
    for (const tag of byDevice.get(device) ?? []) signals.push({ ...tag, bits: bitsOf(tag.name) });
  }
  return signals.map((signal, index) => ({ ...signal, code: codeOf(index) }));
}

/** A fork with a corrected program may have moved a tag to a wider operand. */
function tagWidths({ revisions }: StoredRun, device: string): (tag: string) => number {
  const programs = revisions
    .map(({ plant }) => deviceOf(plant, device))
    .map(({ type, config }) => type.create(config).program);
  return (tag) => Math.max(...programs.map((program) => program?.locate(tag)?.bits ?? 0)) || WIDEST_BITS;
}

async function modeBefore(run: StoredRun, device: string, tUs: number): Promise<number | null> {
  if (tUs === 0) return null;
  const earlier = { devices: [device], types: [ModeEvent.type], toUs: tUs - 1 };
  const [last] = (await eventPage(run, earlier, { order: 'newest', limit: 1 })).events;
  return last ? valueOf(last) : null;
}

function declarations({ summary }: StoredRun, signals: readonly Signal[]): string {
  const variables = signals.flatMap(({ device, name, bits, code }, at) => [
    ...(device === signals[at - 1]?.device ? [] : [`$scope module ${device} $end`]),
    `$var wire ${bits} ${code} ${name} $end`,
    ...(device === signals[at + 1]?.device ? [] : ['$upscope $end']),
  ]);
  return [
    `$date ${calendarTime(summary.startMs, 0)} $end`,
    `$version plctwin, run ${summary.id} $end`,
    '$timescale 1us $end',
    `$scope module ${summary.plant} $end`,
    ...variables,
    '$upscope $end',
    '$enddefinitions $end\n',
  ].join('\n');
}

function change({ bits, code }: Signal, value: number | null): string {
  const digits = value === null ? 'x' : BigInt.asUintN(bits, BigInt(Math.trunc(value))).toString(2);
  return bits === 1 ? `${digits}${code}\n` : `b${digits} ${code}\n`;
}

function codeOf(index: number): string {
  return (
    String.fromCharCode(FIRST_CODE + (index % CODES)) +
    (index < CODES ? '' : codeOf(Math.floor(index / CODES) - 1))
  );
}
