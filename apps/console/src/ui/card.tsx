import type { ComponentChildren, VNode } from 'preact';
import type { Fetched } from '../use-fetched';

interface CardProps {
  readonly title: string;
  /** Controls or a remark, beside the title. */
  readonly aside?: ComponentChildren;
  readonly wide?: boolean;
  readonly children: ComponentChildren;
}

export function Card({ title, aside, wide, children }: CardProps): VNode {
  return (
    <section class={wide ? 'card wide' : 'card'} aria-label={title}>
      <header>
        <h2>{title}</h2>
        {aside && <div class="aside">{aside}</div>}
      </header>
      {children}
    </section>
  );
}

export function Empty({ children }: { children: ComponentChildren }): VNode {
  return <p class="empty">{children}</p>;
}

export function Trouble({ children }: { children: ComponentChildren }): VNode {
  return (
    <p class="trouble" role="alert">
      {children}
    </p>
  );
}

/** Draws an answer once it is there, and until then says that it is coming or why it is not. */
export function Loaded<Reply>(props: {
  from: Fetched<Reply>;
  waiting?: string;
  children: (data: Reply) => ComponentChildren;
}): VNode {
  const { data, error } = props.from;
  if (data !== undefined) return <>{props.children(data)}</>;
  if (error !== undefined) return <Trouble>{error}</Trouble>;
  return (
    <p class="empty loading" role="status">
      {props.waiting ?? 'Loading…'}
    </p>
  );
}
