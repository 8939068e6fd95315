import { type KeyPath, suggestion } from '@plctwin/device-kit';
import type { z } from 'zod';

export interface Complaint {
  readonly key: KeyPath;
  readonly cause: string;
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
  return [{ key, cause: subject === undefined ? issue.message : `${subject}: ${issue.message}` }];
}

function wording(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === 'unrecognized_keys') return Object.keys((issue.inst as z.ZodObject).shape).join(', ');
  if (issue.input === undefined) return 'is missing';
  const found = JSON.stringify(issue.input).slice(0, 60);
  switch (issue.code) {
    case 'invalid_type':
      return `must be ${KINDS[issue.expected] ?? issue.expected}, not ${issue.input === null ? 'empty' : found}`;
    case 'invalid_value': {
      const allowed = issue.values.map(String);
      return `${found} is not one of ${allowed.join(', ')}${suggestion(String(issue.input), allowed)}`;
    }
    case 'too_small':
      return bound('at least', issue.minimum, issue.origin, found);
    case 'too_big':
      return bound('at most', issue.maximum, issue.origin, found);
    case 'invalid_union':
      return `${found} is not of a form that fits here`;
    default:
      return undefined;
  }
}

function bound(side: string, limit: number | bigint, origin: string, found: string): string {
  if (origin === 'array') return `must have ${side} ${limit} entries`;
  return origin === 'string'
    ? `must have ${side} ${limit} characters`
    : `must be ${side} ${limit}, not ${found}`;
}
