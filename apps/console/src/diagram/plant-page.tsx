import type { CellTopology, Fronts } from '@plctwin/analysis';
import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { adjust, useParam } from '../address';
import { Activity } from '../events/activity';
import { useAtMoment, useMoment } from '../moment';
import { counted } from '../names';
import { isDisconnected, pulse } from '../pulse';
import { partsOf } from '../topology';
import { Empty, Trouble } from '../ui/card';
import { IconButton } from '../ui/icon';
import { useSize } from '../ui/use-size';
import { CellDiagram } from './cell-diagram';

/** The gateway works out the state of only the cells that are on the screen. */
const CELLS_PER_PAGE = 12;
const LIVE_REST_MS = 150;
/** What a cell's frame and heading take from the room for its drawing. */
const FRAME = { width: 44, height: 64 };

export function PlantPage(): VNode {
  const { topology } = useMoment();
  const typed = useParam('filter') ?? '';
  const filter = typed.trim().toLowerCase();
  const matching = useMemo(
    () =>
      topology.cells.filter((cell) =>
        partsOf(cell).some(({ name, type }) => `${name} ${type}`.includes(filter)),
      ),
    [topology, filter],
  );
  const pages = Math.ceil(matching.length / CELLS_PER_PAGE);
  const page = Math.max(1, Math.min(pages, Math.floor(Number(useParam('page'))) || 1));
  const shown = matching.slice((page - 1) * CELLS_PER_PAGE, page * CELLS_PER_PAGE);
  return (
    <div class="plant-page">
      <div class="floor">
        <h1 class="unseen">Plant {topology.plant}</h1>
        {(topology.cells.length > CELLS_PER_PAGE || filter) && (
          <div class="toolbar">
            <input
              type="search"
              aria-label="Filter the cells"
              placeholder="Filter by device or type"
              value={typed}
              onInput={({ currentTarget }) => adjust({ filter: currentTarget.value, page: undefined })}
            />
            <span class="muted">{counted(matching.length, 'cell')}</span>
            <span class="spacer" />
            <IconButton
              icon="back"
              label="Previous page"
              disabled={page <= 1}
              onClick={() => adjust({ page: page - 1 })}
            />
            <span>
              Page {page} of {Math.max(1, pages)}
            </span>
            <IconButton
              icon="forward"
              label="Next page"
              disabled={page >= pages}
              onClick={() => adjust({ page: page + 1 })}
            />
          </div>
        )}
        {shown.length > 0 ? <Cells cells={shown} /> : <Empty>No cell has such a device.</Empty>}
      </div>
      <Activity />
    </div>
  );
}

function Cells({ cells }: { cells: readonly CellTopology[] }): VNode {
  const { isLive } = useMoment();
  const [floor, size] = useSize();
  const query = { cell: cells.map(({ name }) => name) };
  const { data, error } = useAtMoment<Fronts>('console/fronts', query, { liveRestMs: LIVE_REST_MS });
  const isAlone = cells.length === 1;
  const isMoving = !isDisconnected.use() && isLive && pulse.value?.clock?.paused === false;
  return (
    <div class={`cells ${isAlone ? 'alone' : ''} ${isMoving ? 'moving' : ''}`} ref={floor}>
      {error && !data && <Trouble>{error}</Trouble>}
      {size &&
        cells.map((cell) => (
          <section class="cell" key={cell.name} aria-label={`Cell ${cell.name}`}>
            <h2>Cell {cell.name}</h2>
            <CellDiagram
              cell={cell}
              state={data}
              room={{
                width: size.width - FRAME.width,
                height: isAlone ? size.height - FRAME.height : undefined,
              }}
              maxZoom={isAlone ? 1.4 : 1}
            />
          </section>
        ))}
    </div>
  );
}
