import type { ComponentChildren, VNode } from 'preact';

export function Table(props: {
  columns: readonly string[];
  class?: string;
  children: ComponentChildren;
}): VNode {
  return (
    <div class="scrolls">
      <table class={props.class}>
        <thead>
          <tr>
            {props.columns.map((column) => (
              <th scope="col">{column}</th>
            ))}
          </tr>
        </thead>
        <tbody>{props.children}</tbody>
      </table>
    </div>
  );
}
