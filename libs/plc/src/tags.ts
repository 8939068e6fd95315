import type { Complaints } from '@plctwin/device-kit';
import type { Context } from '@plctwin/kernel';
import * as z from 'zod';
import type { OperandParser, Sized } from './actions';
import { TagEvent } from './events';

export const MAX_TAGS = 4096;

/** A tag's name becomes one token of a NATS subject. */
const tagName = z
  .string()
  .regex(/^[A-Za-z0-9][\w-]{0,62}$/, "a tag's name has 1 to 63 letters, digits, hyphens and underscores");

export const tagsSchema = z
  .record(tagName, z.string().max(100))
  .refine((tags) => Object.keys(tags).length <= MAX_TAGS, `more than the limit of ${MAX_TAGS} tags`)
  .default({})
  .describe('Operands to publish by name: each gives a tag event when it changes');

export interface Tag<Operand> {
  readonly name: string;
  readonly operand: Operand;
}

/** The tags of a plant file's entry, in its order. Those that are wrong are reported and left out. */
export function resolveTags<Operand extends Sized>(
  written: Readonly<Record<string, string>>,
  parse: OperandParser<Operand>,
  complaints: Pick<Complaints, 'problem'>,
): Tag<Operand>[] {
  return Object.entries(written).flatMap(([name, text]) => {
    const operand = parse(text);
    if (typeof operand !== 'string') return [{ name, operand }];
    complaints.problem(['tags', name], `tag ${name}: ${operand}`);
    return [];
  });
}

/** What each tag last reported, for a CPU's state. */
export type TagValues = (number | null)[];

export function unreportedTags(tags: readonly unknown[]): TagValues {
  return tags.map(() => null);
}

export function tagsByName(tags: readonly Tag<unknown>[], reported: TagValues): Map<string, number | null> {
  return new Map(tags.map(({ name }, index) => [name, reported[index]]));
}

/** For a CPU that is given other tags. Those that it had are not reported again. */
export function carriedTags(
  old: readonly Tag<unknown>[],
  reported: TagValues,
  tags: readonly Tag<unknown>[],
): TagValues {
  const known = tagsByName(old, reported);
  return tags.map(({ name }) => known.get(name) ?? null);
}

/** Emits each tag that differs from `reported`. `read` gives null for an operand that does not exist just now. */
export function reportTags<Operand>(
  tags: readonly Tag<Operand>[],
  reported: TagValues,
  read: (operand: Operand) => number | null,
  context: Context,
): void {
  for (let index = 0; index < tags.length; index++) {
    const value = read(tags[index].operand);
    if (value === null || value === reported[index]) continue;
    reported[index] = value;
    context.emit(TagEvent, { name: tags[index].name, value });
  }
}
