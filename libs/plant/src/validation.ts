import { type KeyPath, suggestion } from '@plctwin/device-kit';
import type * as z from 'zod';

export interface Complaint {
  readonly key: KeyPath;
  readonly cause: string;
  /** Something else stands where a text belongs. */
  readonly wantsText?: boolean;
}

export type Validated<T> = { ok: true; value: T } | { ok: false; complaints: Complaint[] };

const KINDS: Readonly<Record<string, string>> = {
  object: 'a mapping of keys to values',
  record: 'a mapping of keys to values',
  array: 'a list',
  tuple: 'a list',
  string: 'a text',
  int: 'a whole number',
  number: 'a number',
  boolean: 'true or false',
};

/** Checks a value against a schema, and words each fault for the person who wrote the file. */
export function validate<T>(schema: z.ZodType<T>, value: unknown): Validated<T> {
  const result = schema.safeParse(value, { error: wording });
  return result.success
    ? { ok: true, value: result.data }
    : { ok: false, complaints: result.error.issues.flatMap((issue) => complaintsOf(issue, [])) };
}

function complaintsOf(issue: z.core.$ZodIssue, above: KeyPath): Complaint[] {
  const key = [...above, ...(issue.path as KeyPath)];
  if (issue.code === 'unrecognized_keys') {
    const known = issue.message.split(', ');
    return issue.keys.map((unknown) => ({
      key: [...key, unknown],
      cause: `unknown key "${unknown}"${suggestion(unknown, known) || `; known here: ${issue.message}`}`,
    }));
  }
  if (issue.code === 'invalid_key') return issue.issues.flatMap((inner) => complaintsOf(inner, key));
  if (issue.code === 'invalid_union') {
    // Where only one alternative is of the right kind, its faults are the ones that help.
    const fitting = issue.errors.filter(
      (faults) => !faults.some((f) => f.code === 'invalid_type' && !f.path.length),
    );
    if (fitting.length === 1) return fitting[0].flatMap((inner) => complaintsOf(inner, key));
  }
  const subject = key.findLast((part) => typeof part === 'string');
  const isNamed =
    subject === undefined ||
    [`${subject}:`, `${subject} is `, `"${subject}" `].some((start) => issue.message.startsWith(start));
  const wantsText = issue.code === 'invalid_type' && issue.expected === 'string';
  return [
    { key, cause: isNamed ? issue.message : `${subject}: ${issue.message}`, ...(wantsText && { wantsText }) },
  ];
}

function wording(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === 'unrecognized_keys') return Object.keys((issue.inst as z.ZodObject).shape).join(', ');
  if (issue.input === undefined) return 'is missing';
  const found = shown(issue.input);
  switch (issue.code) {
    case 'invalid_type':
      return `must be ${KINDS[issue.expected] ?? issue.expected}, not ${found}`;
    case 'invalid_value': {
      const allowed = issue.values.map(String);
      return `${found} is not one of ${allowed.join(', ')}${suggestion(String(issue.input), allowed)}`;
    }
    case 'too_small':
      return bound('at least', issue.minimum, issue.origin, found);
    case 'too_big':
      return bound('at most', issue.maximum, issue.origin, found);
    case 'invalid_union': {
      const kinds = issue.errors.map(
        ([fault]) => fault?.code === 'invalid_type' && !fault.path.length && KINDS[fault.expected],
      );
      return kinds.length > 0 && kinds.every(Boolean)
        ? `must be ${kinds.join(' or ')}, not ${found}`
        : `${found} is not of a form that fits here`;
    }
    default:
      return undefined;
  }
}

function shown(value: unknown): string {
  if (value === null) return 'empty';
  return typeof value === 'number' ? String(value) : JSON.stringify(value).slice(0, 60);
}

/** For a mapping's schema: says by example what is expected, where something else stands in its place. */
export function likeThis(example: string): z.core.$ZodObjectParams {
  return {
    error: ({ code, input }) =>
      code === 'invalid_type' && input !== undefined
        ? `must be a mapping ${example}, not ${shown(input)}`
        : undefined,
  };
}

function bound(side: string, limit: number | bigint, origin: string, found: string): string {
  if (origin === 'array') return `must have ${side} ${limit} entries`;
  return origin === 'string'
    ? `must have ${side} ${limit} characters`
    : `must be ${side} ${limit}, not ${found}`;
}
