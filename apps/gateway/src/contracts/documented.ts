import { SetMetadata } from '@nestjs/common';
import { BadInput } from '@plctwin/device-kit';
import { validate } from '@plctwin/plant';
import type * as z from 'zod';

export const ROUTE_DOC = Symbol('route doc');

export interface RouteDoc {
  readonly summary: string;
  readonly query?: z.ZodObject;
  readonly body?: z.ZodType;
  /** The JSON that it answers with, or the media type of anything else. */
  readonly reply: z.ZodType | string;
}

/** Puts a route into /openapi.json. Its method and path are taken from Nest's own decorators. */
export function Documented(doc: RouteDoc): MethodDecorator {
  return SetMetadata(ROUTE_DOC, doc);
}

/** A request's query or body, checked against the schema that documents it. */
export function checked<T>(schema: z.ZodType<T>, value: unknown): T {
  const result = validate(schema, value);
  if (!result.ok) throw new BadInput(result.complaints.map(({ cause }) => cause).join('; '));
  return result.value;
}
