import type { PlantDevice } from '@plctwin/plant';
import * as z from 'zod';

/** One key of the steps and commands that a device takes. */
export interface Verb {
  readonly name: string;
  readonly description?: string;
  /** The words that it takes, if it takes only some: `stop` and `run`, or `cut` and `clear`. */
  readonly choices?: readonly string[];
}

interface Property {
  readonly description?: string;
  readonly enum?: readonly unknown[];
}

/** Read from the schema that checks commands, so a new device type gets its buttons without more work. */
export function verbsOf({ type, config }: PlantDevice): Verb[] {
  const { properties = {} } = z.toJSONSchema(type.actions(config), { io: 'input', unrepresentable: 'any' });
  return Object.entries(properties as Record<string, Property>).map(([name, property]) => ({
    name,
    description: property.description,
    choices: property.enum?.map(String),
  }));
}
