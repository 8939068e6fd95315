import type { Listing as BlockListing, NamedAccess } from '@plctwin/analysis';
import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { adjust, useParam } from '../address';
import { useAtMoment, useMoment } from '../moment';
import { hex } from '../names';
import { WhyLink } from '../run/why-link';
import { Card, Empty, Loaded } from '../ui/card';
import { IconButton } from '../ui/icon';
import { Table } from '../ui/table';

const LIVE_REST_MS = 500;
const PAGE = 400;
const OPERATION_WIDTH = 4;

type Statement = BlockListing['statements'][number];

/** One block of a CPU's program with each statement's status, as a programmer's STATUS function shows it. */
export function Listing({ device }: { device: string }): VNode {
  const moment = useMoment();
  const moving = { block: useParam('block') };
  const listing = useAtMoment<BlockListing>(
    `devices/${device}/listing`,
    {},
    { moving, liveRestMs: LIVE_REST_MS },
  );
  const choose = ({ block, blocks, t }: BlockListing): VNode => (
    <>
      <span class="muted">{t === null ? 'The CPU is not scanning' : `Scan at ${moment.clock(t)}`}</span>
      <select
        aria-label="Block"
        value={block ?? ''}
        onChange={({ currentTarget }) => adjust({ block: currentTarget.value, line: undefined })}
      >
        {blocks.map((one) => (
          <option value={one.block}>{one.executed ? `${one.block} (ran)` : one.block}</option>
        ))}
      </select>
    </>
  );
  return (
    <Loaded from={listing}>
      {(data) =>
        data.block === null ? (
          <Empty>This CPU has no program.</Empty>
        ) : (
          <Card title={data.block} aside={choose(data)}>
            <Statements device={device} listing={data} />
          </Card>
        )
      }
    </Loaded>
  );
}

function Statements({
  device,
  listing: { statements, block, t },
}: {
  device: string;
  listing: BlockListing;
}): VNode {
  const line = Number(useParam('line'));
  const marked = useRef<HTMLTableRowElement>(null);
  useEffect(() => marked.current?.scrollIntoView({ block: 'center' }), [block, line]);
  const first =
    Math.floor(
      Math.max(
        0,
        statements.findIndex(({ address }) => address === line),
      ) / PAGE,
    ) * PAGE;
  const registers = Object.keys(statements.find(({ status }) => status?.registers)?.status?.registers ?? {});
  const turn = (pages: number) => () => adjust({ line: statements[first + pages * PAGE].address });
  return (
    <>
      <Table columns={['', 'Statement', 'Symbol', 'Value', ...registers, '']} class="listing">
        {statements.slice(first, first + PAGE).map((statement) => (
          <tr
            ref={statement.address === line ? marked : undefined}
            class={statement.passes > 0 || t === null ? '' : 'skipped'}
            aria-current={statement.address === line}
          >
            <StatementCells device={device} statement={statement} registers={registers} scanUs={t} />
          </tr>
        ))}
      </Table>
      {statements.length > PAGE && (
        <footer>
          <IconButton icon="back" label="Earlier statements" disabled={first === 0} onClick={turn(-1)} />
          {first + 1} to {Math.min(statements.length, first + PAGE)} of {statements.length}
          <IconButton
            icon="forward"
            label="Later statements"
            disabled={first + PAGE >= statements.length}
            onClick={turn(1)}
          />
        </footer>
      )}
    </>
  );
}

function StatementCells(props: {
  device: string;
  statement: Statement;
  registers: readonly string[];
  scanUs: number | null;
}): VNode {
  const { device, statement, registers, scanUs } = props;
  const { label, text, passes, status, comment } = statement;
  const operands = operandsOf(statement, registers);
  const isNamedInText = (operand: string): boolean => compact(text).includes(compact(operand));
  const symbol = operands.map((access) => access.symbol).find((name) => name && !isNamedInText(name));
  return (
    <>
      <td class="label">{label}</td>
      <td class="statement">
        <div>
          {text.replace(/^\S+(?= )/, (operation) => operation.padEnd(OPERATION_WIDTH))}
          {passes > 1 && <small title="The status is that of the first pass"> ×{passes}</small>}
        </div>
      </td>
      <td class="symbol">{symbol}</td>
      <td>
        <div class="values">
          {operands.map(({ operand, value, before }) => (
            <WhyLink device={device} operand={operand} atUs={scanUs ?? undefined}>
              {isNamedInText(operand) ? '' : `${operand}: `}
              {before === undefined || before === value ? value : `${before} → ${value}`}
            </WhyLink>
          ))}
        </div>
      </td>
      {registers.map((name) => (
        <Register name={name} value={status?.registers?.[name]} />
      ))}
      <td class="comment">{comment}</td>
    </>
  );
}

function compact(text: string): string {
  return text.replace(/\s/g, '').toUpperCase();
}

/** The memory that a statement touched. What it wrote wins over what it read. */
function operandsOf({ status }: Statement, registers: readonly string[]): NamedAccess[] {
  const accesses = new Map(
    [...(status?.reads ?? []), ...(status?.writes ?? [])].map((access) => [access.operand, access]),
  );
  return [...accesses.values()].filter(
    ({ operand }) => /\d/.test(operand) && !registers.includes(operand) && !operand.startsWith('bracket'),
  );
}

function Register({ name, value }: { name: string; value?: number }): VNode {
  if (value === undefined) return <td />;
  const isWord = /^(ACCU|[A-D]$)/.test(name);
  return (
    <td class={!isWord && value ? 'mono set' : 'mono muted'} title={isWord ? String(value) : undefined}>
      {isWord ? hex(value, 4) : value}
    </td>
  );
}
