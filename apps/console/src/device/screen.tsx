import type { View } from '@plctwin/device-kit';
import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { command } from '../api';
import { useMoment } from '../moment';
import { Card, Trouble } from '../ui/card';
import type { ScreenTerminal } from './terminal';

export function Screen({ device, screen }: { device: string; screen: NonNullable<View['screen']> }): VNode {
  const { isLive } = useMoment();
  const parent = useRef<HTMLDivElement>(null);
  const [terminal, setTerminal] = useState<ScreenTerminal | 'missing'>();
  useEffect(() => {
    const opening = import('./terminal').then(({ openTerminal }) =>
      parent.current ? openTerminal(parent.current, isLive ? keyboardOf(device) : undefined) : undefined,
    );
    opening.then(setTerminal, () => setTerminal('missing'));
    return () =>
      void opening.then(
        (opened) => opened?.close(),
        () => undefined,
      );
  }, [device, isLive]);
  useEffect(
    () => void (terminal !== 'missing' && terminal?.draw(screen)),
    [terminal, JSON.stringify(screen)],
  );
  return (
    <Card
      title="Screen"
      wide
      aside={isLive && <span class="muted">Click the screen and type. Tab leaves it.</span>}
    >
      {terminal === 'missing' && <Trouble>The terminal could not be loaded. Reload the page.</Trouble>}
      <div class="screen" ref={parent} />
    </Card>
  );
}

/** One command at a time, so that keys arrive in the order in which they were typed. */
function keyboardOf(device: string): (keys: string) => void {
  let waiting = '';
  let isSending = false;
  const sendAll = async (): Promise<void> => {
    isSending = true;
    while (waiting) {
      const text = waiting;
      waiting = '';
      if (!(await command(device, { send: { text } }))) waiting = '';
    }
    isSending = false;
  };
  return (keys) => {
    waiting += keys;
    if (!isSending) void sendAll();
  };
}
