import { useLayoutEffect, useState } from 'preact/hooks';

/** A value that the whole page shares. A component that calls `use` is drawn again when it changes. */
export class SharedValue<T> {
  private readonly listeners = new Set<() => void>();

  constructor(private current: T) {}

  get value(): T {
    return this.current;
  }

  set value(next: T) {
    this.current = next;
    for (const listener of this.listeners) listener();
  }

  use(): T {
    const [, setSeen] = useState(this.current);
    useLayoutEffect(() => {
      const listener = (): void => setSeen(this.current);
      this.listeners.add(listener);
      listener();
      return () => void this.listeners.delete(listener);
    }, []);
    return this.current;
  }
}
