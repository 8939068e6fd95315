import type { VNode } from 'preact';
import { useParam } from '../address';
import { EventTime } from '../events/event-time';
import { Pager } from '../events/pager';
import { useEvents } from '../events/use-events';
import { Card, Empty, Loaded } from '../ui/card';

const LINES = 100;

export function Paper({ device }: { device: string }): VNode {
  const page = useEvents({
    device,
    type: ['printer.line', 'printer.page'],
    cursor: useParam('cursor'),
    limit: LINES,
  });
  return (
    <Card title="Paper" wide>
      <Loaded from={page}>
        {({ events, next }) => (
          <>
            {events.length === 0 ? (
              <Empty>Nothing has been printed yet.</Empty>
            ) : (
              <div class="paper tail" role="log" tabIndex={0}>
                <ol>
                  {events.toReversed().map(({ seq, t, type, data }) =>
                    type === 'printer.page' ? (
                      <li key={seq} class="perforation">
                        page {String(data.page)}
                      </li>
                    ) : (
                      <li key={seq}>
                        <EventTime t={t} />
                        <samp>{String(data.text)}</samp>
                      </li>
                    ),
                  )}
                </ol>
              </div>
            )}
            <Pager next={next} />
          </>
        )}
      </Loaded>
    </Card>
  );
}
