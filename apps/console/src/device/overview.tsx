import type { Cable, CellTopology, DeviceSheet, Unit } from '@plctwin/analysis';
import type { ViewTable } from '@plctwin/device-kit';
import type { VNode } from 'preact';
import { useMoment } from '../moment';
import { Empty } from '../ui/card';
import { BackplaneMonitor } from './backplane-monitor';
import { CommandForms } from './command-forms';
import { LineMonitor } from './line-monitor';
import { Operands } from './operands';
import { Paper } from './paper';
import { Screen } from './screen';
import { ViewTableCard } from './view-table';

type Rank = 'replaced' | 'alarm' | 'exchange' | 'detail';

/** Where a view's table goes. One that is replaced is there for the command line, and has something better here. */
function rankOf({ title }: ViewTable): Rank {
  if (title === 'Tags' || title === 'Last lines') return 'replaced';
  if (title === 'ISTACK' || title === 'Stopped by') return 'alarm';
  return /^(Transfer memory|Job)/.test(title) ? 'exchange' : 'detail';
}

function tables({ view, cpu }: DeviceSheet, device: string, rank: Rank): VNode[] {
  return (view.tables ?? [])
    .filter((table) => rankOf(table) === rank)
    .map((table) => (
      <ViewTableCard key={table.title} table={table} cpu={cpu && device} wide={rank !== 'detail'} />
    ));
}

export function Overview({
  cell,
  part,
  sheet,
}: {
  cell: CellTopology;
  part: Unit | Cable;
  sheet: DeviceSheet;
}): VNode {
  const { isLive } = useMoment();
  const { name, type } = part;
  const { view, cpu, verbs } = sheet;
  const rack = cell.racks.find((units) => units.includes(part as Unit));
  return (
    <div class="cards">
      {tables(sheet, name, 'alarm')}
      {cpu && <Operands device={name} cpu={cpu} />}
      {type === 'printer' && <Paper device={name} />}
      {view.screen && <Screen device={name} screen={view.screen} />}
      {'ends' in part && <LineMonitor cable={part} />}
      {tables(sheet, name, 'exchange')}
      {'slot' in part && rack && <BackplaneMonitor cpu={rack[0].name} module={name} />}
      {!cpu && tables(sheet, name, 'detail')}
      {isLive && <CommandForms device={name} verbs={verbs} />}
    </div>
  );
}

export function CpuMemory({ device, sheet }: { device: string; sheet: DeviceSheet }): VNode {
  const cards = tables(sheet, device, 'detail');
  return cards.length > 0 ? <div class="cards">{cards}</div> : <Empty>All of its memory is zero.</Empty>;
}
