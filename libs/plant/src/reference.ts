import type { DeviceType, EventType } from '@plctwin/device-kit';
import * as z from 'zod';
import { DEVICE_TYPES, EVENT_TYPES } from './catalogue';
import { headSchema, partSchema } from './plant-file';

/** Reference material that is generated from the declarations, so that it cannot fall behind them. */

type JsonSchema = z.core.JSONSchema.BaseSchema;

function jsonSchemaOf(schema: z.ZodType): JsonSchema {
  const { $schema: _dialect, ...converted } = z.toJSONSchema(schema, {
    target: 'draft-7',
    io: 'input',
    unrepresentable: 'any',
    override({ jsonSchema }): void {
      // An option's default is what its schema puts out, which need not be what a user would write.
      if (typeof jsonSchema.default === 'object') delete jsonSchema.default;
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
    },
  });
  return converted;
}

/** For editors: a plant file, or a file that it includes. */
export function plantJsonSchema(): object {
  const file = jsonSchemaOf(partSchema.extend(headSchema.partial().shape));
  const sectionOf = (section: DeviceType['section']): object => {
    const types = DEVICE_TYPES.filter((type) => type.section === section);
    return {
      type: ['object', 'null'],
      propertyNames: jsonSchemaOf(headSchema.shape.plant.describe('A name')),
      additionalProperties: {
        type: 'object',
        required: ['type'],
        properties: {
          type: { oneOf: types.map(({ name, summary }) => ({ const: name, description: summary })) },
        },
        allOf: types.map(({ name, options }) => {
          const schema = jsonSchemaOf(options);
          return {
            if: { properties: { type: { const: name } } },
            then: { ...schema, properties: { type: {}, ...schema.properties } },
          };
        }),
      },
    };
  };
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'plctwin plant file',
    ...file,
    properties: { ...file.properties, devices: sectionOf('devices'), links: sectionOf('links') },
  };
}

export function eventsMarkdown(): string {
  const row = (event: EventType): string => {
    const sources = DEVICE_TYPES.filter(({ events }) => events.some(({ type }) => type === event.type)).map(
      ({ name }) => name,
    );
    const { properties = {}, required = [] } = jsonSchemaOf(event.data);
    const keys = Object.keys(properties).map((key) => `\`${key}${required.includes(key) ? '' : '?'}\``);
    return `| \`${event.type}\` | ${sources.join(', ') || 'any'} | ${keys.join(', ')} | ${event.retained ? 'yes' : ''} | ${event.summary} |`;
  };
  return `# Events

An event has one shape on the command line, in Postgres, over HTTP and on NATS:

\`\`\`json
{"cell":"filler","seq":41,"t":120000,"device":"filler","type":"transfer.out","data":{"module":"filler-cp","words":[12297,0,0,0]}}
\`\`\`

\`t\` is virtual microseconds. A cell is named after its first device in the plant file, and \`seq\` counts from 1 in each
cell without gaps. \`hex\` is upper case with no spaces. A key with \`?\` may be absent. The gateway's \`/asyncapi.json\` has
the full schema of each type. \`plctwin schema events\` prints this page.

| Type | From | Data | In TWIN | Meaning |
|---|---|---|---|---|
${[...EVENT_TYPES.values()]
  .sort((a, b) => (a.type < b.type ? -1 : 1))
  .map(row)
  .join('\n')}`;
}
