import type { ViewTable } from '@plctwin/device-kit';
import type { ComponentChildren, VNode } from 'preact';
import { capitalised } from '../names';
import { WhyLink } from '../run/why-link';
import { Card, Empty } from '../ui/card';
import { Table } from '../ui/table';

/** The headings under which a CPU's view lists operands. */
const OPERAND_COLUMNS = ['Byte', 'Timer', 'Counter', 'Operand', 'From'];
const FOUR_WORDS = /^([0-9A-F]{4} ){3}[0-9A-F]{4}$/;
const FIGURES = /^(?=.*\d)[-\dA-FH.: ]+$/;
/** A table with more gets the whole width of the page. */
const NARROW_COLUMNS = 5;

/** One table of a device's view. `cpu` names the device if its operands can be asked why. */
export function ViewTableCard({
  table,
  cpu,
  wide,
}: {
  table: ViewTable;
  cpu?: string;
  wide: boolean;
}): VNode {
  const { title, columns, rows } = table;
  const isTransferMemory = title === 'Transfer memory';
  const content = (text: string, at: number): ComponentChildren => {
    if (isTransferMemory && FOUR_WORDS.test(text)) return <EightBytes words={text} />;
    if (!cpu || at > 0 || !OPERAND_COLUMNS.includes(columns[0])) return text;
    return (
      <WhyLink device={cpu} operand={text}>
        {text}
      </WhyLink>
    );
  };
  const isWide = wide || columns.length > NARROW_COLUMNS;
  return (
    <Card title={title} wide={isWide}>
      {rows.length === 0 ? (
        <Empty>Nothing just now.</Empty>
      ) : (
        <Table columns={columns.map(capitalised)} class={columns[0] === 'what' ? 'pairs' : ''}>
          {rows.map((row) => (
            <tr>
              {row.map(String).map((text, at) => (
                <td class={at > 0 && FIGURES.test(text) ? 'mono figures' : ''}>{content(text, at)}</td>
              ))}
            </tr>
          ))}
        </Table>
      )}
    </Card>
  );
}

function EightBytes({ words }: { words: string }): VNode {
  return (
    <span class="bytes">
      {words.match(/\w\w/g)?.map((byte, at) => (
        <span class={byte === '00' ? 'zero' : ''} title={`Byte ${at}: ${parseInt(byte, 16)}`}>
          <small>{at}</small>
          {byte}
        </span>
      ))}
    </span>
  );
}
