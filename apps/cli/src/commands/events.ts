import { eventLine } from '../event-lines';
import { eventJson, print } from '../output';
import { type StoreOptions, withStore } from '../stored';

interface EventsOptions extends StoreOptions {
  readonly device?: string[];
  readonly type?: string[];
  readonly from?: number;
  readonly to?: number;
}

export function events(reference: string, options: EventsOptions): Promise<void> {
  return withStore(options, async (store) => {
    const { id } = await store.runs.find(reference);
    const ranges = await store.events.ranges(id, options.from, options.to);
    for await (const page of store.events.merged(id, ranges, {
      devices: options.device,
      types: options.type,
    })) {
      await print(page.map(options.json ? eventJson : eventLine));
    }
  });
}
