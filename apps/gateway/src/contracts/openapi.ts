import { RequestMethod, type Type } from '@nestjs/common';
import { METHOD_METADATA, PATH_METADATA } from '@nestjs/common/constants.js';
import { VERSION } from '@plctwin/record';
import type * as z from 'zod';
import { ROUTE_DOC, type RouteDoc } from './documented';
import { jsonSchema, refusalSchema } from './event-schemas';

type Schemas = Record<string, unknown>;

const PROBES = {
  '/healthz': 'The process is alive',
  '/readyz': 'The service is ready; 503 with the reason if not',
  '/metrics': 'Prometheus metrics',
};

/** The HTTP routes, from the controllers that serve them. Every route under /api must be documented. */
export function openApiDocument(controllers: readonly Type[]): object {
  const schemas: Schemas = {};
  const paths: Record<string, Record<string, object>> = {};
  for (const { path, method, doc } of controllers.flatMap(routesOf)) {
    if (doc) (paths[path] ??= {})[method] = operation(path, method, doc, schemas);
    else if (path.startsWith('/api')) throw new Error(`${method} ${path} is not documented`);
  }
  for (const [path, summary] of Object.entries(PROBES)) {
    paths[path] = {
      get: { ...operation(path, 'get', { summary, reply: 'text/plain' }, schemas), security: [] },
    };
  }
  const document = {
    openapi: '3.1.0',
    info: { title: 'plctwin over HTTP', version: VERSION },
    paths,
    components: { schemas, securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
  };
  return JSON.parse(JSON.stringify(document).replaceAll('"#/$defs/', '"#/components/schemas/')) as object;
}

function routesOf(controller: Type): { path: string; method: string; doc?: RouteDoc }[] {
  const prototype = controller.prototype as Record<string, object>;
  const handlers = Object.values(Object.getOwnPropertyDescriptors(prototype)).map(
    ({ value }) => value as object,
  );
  return handlers
    .filter((handler) => handler && Reflect.hasMetadata(METHOD_METADATA, handler))
    .map((handler) => ({
      path: `/${[controller, handler].map((part) => Reflect.getMetadata(PATH_METADATA, part) as string).join('/')}`
        .replace(/\/+/g, '/')
        .replace(/(.)\/$/, '$1')
        .replace(/:(\w+)/g, '{$1}'),
      method: RequestMethod[Reflect.getMetadata(METHOD_METADATA, handler) as number].toLowerCase(),
      doc: Reflect.getMetadata(ROUTE_DOC, handler) as RouteDoc | undefined,
    }));
}

function operation(
  path: string,
  method: string,
  { summary, query, body, reply }: RouteDoc,
  schemas: Schemas,
): object {
  const convert = (schema: z.ZodType): Schemas => {
    const { $defs, ...converted } = jsonSchema(schema, 'draft-2020-12');
    Object.assign(schemas, $defs);
    return converted;
  };
  const json = (schema: z.ZodType): object => ({ 'application/json': { schema: convert(schema) } });
  const { properties = {}, required = [] } = (query ? convert(query) : {}) as {
    properties?: Schemas;
    required?: string[];
  };
  return {
    summary,
    // On loopback, reading needs no token.
    security: method === 'get' ? [{}, { token: [] }] : [{ token: [] }],
    parameters: [
      ...[...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => ({
        name,
        in: 'path',
        required: true,
        schema: { type: 'string' },
      })),
      ...Object.entries(properties).map(([name, schema]) => ({
        name,
        in: 'query',
        required: required.includes(name),
        schema,
      })),
    ],
    requestBody: body && { required: true, content: json(body) },
    responses: {
      200: { description: 'Done', content: typeof reply === 'string' ? { [reply]: {} } : json(reply) },
      default: { description: 'Refused, with the cause', content: json(refusalSchema) },
    },
  };
}
