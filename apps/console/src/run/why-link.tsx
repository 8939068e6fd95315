import type { ComponentChildren, VNode } from 'preact';
import { here } from '../address';
import { useMoment } from '../moment';
import { timeParam } from '../time';

interface WhyLinkProps {
  readonly device: string;
  readonly operand: string;
  /** By default the moment's instant. */
  readonly atUs?: number;
  readonly children: ComponentChildren;
}

/** A value that can be asked why it is so. */
export function WhyLink({ device, operand, atUs, children }: WhyLinkProps): VNode {
  const moment = useMoment();
  const href = here({ why: `${device}:${operand}`, 'why-at': timeParam(atUs ?? moment.atUs) });
  return (
    <a class="why-link" href={href} title={`Why is ${operand} so?`}>
      {children}
    </a>
  );
}
