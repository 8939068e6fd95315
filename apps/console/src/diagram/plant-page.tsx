import type { CellTopology, Fronts } from '@plctwin/analysis';
import type { VNode } from 'preact';
import { useMemo, useRef } from 'preact/hooks';
import { adjust, useParam } from '../address';
import { Activity } from '../events/activity';
import { useAtMoment, useMoment } from '../moment';
import { counted } from '../names';
import { isDisconnected, pulse } from '../pulse';
import { partsOf } from '../topology';
import { Empty, Trouble } from '../ui/card';
import { IconButton } from '../ui/icon';
import { useSize } from '../ui/use-size';
import type { Fetched } from '../use-fetched';
import { CellDiagram } from './cell-diagram';

/** The gateway works out the state of only the cells that are on the screen. */
const CELLS_PER_PAGE = 12;
/** More moving cables than this are restless to look at, and keep a laptop busy. */
const MAX_ANIMATED_CELLS = 4;
const LIVE_REST_MS = { least: 150, perCell: 40 };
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
  const liveRestMs = Math.max(LIVE_REST_MS.least, LIVE_REST_MS.perCell * shown.length);
  const fronts = useAtMoment<Fronts>(
    'console/fronts',
    { cell: shown.map(({ name }) => name) },
    { liveRestMs },
  );
  // The activity asks all cells, so it lets the diagram go first.
  const isDrawn = useRef(false);
  isDrawn.current ||= (fronts.data ?? fronts.error) !== undefined;
  return (
    <div class="plant-page">
      <div class="floor">
        <h1 class="unseen">Plant {topology.plant}</h1>
        {(topology.cells.length > CELLS_PER_PAGE || filter) && (
          <CellChoice typed={typed} count={matching.length} page={page} pages={pages} />
        )}
        {shown.length > 0 ? (
          <Cells cells={shown} fronts={fronts} />
        ) : (
          <Empty>No cell has such a device.</Empty>
        )}
      </div>
      {isDrawn.current ? <Activity /> : <div class="activity" />}
    </div>
  );
}

function CellChoice({
  typed,
  count,
  page,
  pages,
}: {
  typed: string;
  count: number;
  page: number;
  pages: number;
}): VNode {
  return (
    <div class="toolbar">
      <input
        type="search"
        aria-label="Filter the cells"
        placeholder="Filter by device or type"
        value={typed}
        onInput={({ currentTarget }) => adjust({ filter: currentTarget.value, page: undefined })}
      />
      <span class="muted">{counted(count, 'cell')}</span>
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
  );
}

function Cells({
  cells,
  fronts: { data, error },
}: {
  cells: readonly CellTopology[];
  fronts: Fetched<Fronts>;
}): VNode {
  const { isLive } = useMoment();
  const [floor, size] = useSize();
  const isAlone = cells.length === 1;
  const isMoving = !isDisconnected.use() && isLive && pulse.value?.clock?.paused === false;
  return (
    <div
      class={`cells ${isAlone ? 'alone' : ''} ${isMoving && cells.length <= MAX_ANIMATED_CELLS ? 'moving' : ''}`}
      ref={floor}
    >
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
