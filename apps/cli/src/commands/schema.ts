import { eventsMarkdown, plantJsonSchema } from '@plctwin/plant';
import { type JsonOption, print } from '../output';

export function schema(what: 'plant' | 'events', { json }: JsonOption): Promise<void> {
  if (what === 'plant') return print([JSON.stringify(plantJsonSchema(), null, json ? 0 : 1)]);
  return print([json ? JSON.stringify({ markdown: eventsMarkdown() }) : eventsMarkdown()]);
}
