import type { CellTopology, Front, Fronts, Unit } from '@plctwin/analysis';
import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { useMoment } from '../moment';
import { placeName, typeName } from '../names';
import { Leds, SevenSegments, Status } from '../ui/front';
import { LABEL_WIDTH, layOut, type PlacedCable, UNIT_HEIGHT } from './layout';

/** A drawing shrinks a little before it breaks a row, and further to fit the page before it scrolls. */
const USUAL_ZOOM = 0.95;
const MIN_ZOOM = 0.8;

interface DiagramProps {
  readonly cell: CellTopology;
  readonly state?: Fronts;
  readonly room: { readonly width: number; readonly height?: number };
  readonly maxZoom: number;
}

export function CellDiagram({ cell, state, room, maxZoom }: DiagramProps): VNode {
  const moment = useMoment();
  const { width, height, racks, cables } = useMemo(
    () => layOut(cell, room.width / USUAL_ZOOM),
    [cell, room.width],
  );
  const zoom = Math.max(MIN_ZOOM, Math.min(maxZoom, room.width / width, (room.height ?? Infinity) / height));
  const classOf = ({ cable: { name, type } }: PlacedCable): string =>
    `${type} ${state?.fronts[name]?.fault ? 'faulty' : state?.busy.includes(name) ? 'busy' : ''}`;
  return (
    <div class="diagram" style={{ width: `${width}px`, height: `${height}px`, zoom }}>
      {racks.map(({ units, x, y, width }) => (
        <div
          class="rack"
          style={{ left: `${x}px`, top: `${y}px`, width: `${width}px`, height: `${UNIT_HEIGHT}px` }}
        >
          {units.map((unit) => (
            <UnitFront
              unit={unit}
              front={state?.fronts[unit.name]}
              href={moment.link(`devices/${unit.name}`)}
            />
          ))}
        </div>
      ))}
      <svg width={width} height={height} aria-hidden="true">
        {cables.map((placed) => (
          <CableLines placed={placed} class={`cable ${classOf(placed)}`} />
        ))}
      </svg>
      {cables.map((placed) => {
        const { cable, label } = placed;
        const front = state?.fronts[cable.name];
        return (
          <a
            class={`cable-label ${classOf(placed)}`}
            href={moment.link(`devices/${cable.name}`)}
            title={`${typeName(cable.type)} ${cable.name}: ${front?.status ?? ''}`}
            style={{
              left: `${label.x}px`,
              top: `${label.y}px`,
              maxWidth: front?.fault ? '' : `${LABEL_WIDTH}px`,
            }}
          >
            {cable.name}
            {front?.fault && <b> {front.status.replace(/ until [^,]*/g, '')}</b>}
          </a>
        );
      })}
    </div>
  );
}

function CableLines({ placed: { runs, plugs }, ...rest }: { placed: PlacedCable; class: string }): VNode {
  const path = runs.map((run) => `M${run.map(({ x, y }) => `${x} ${y}`).join('L')}`).join('');
  return (
    <g {...rest}>
      <path class="clearance" d={path} />
      <path class="wire" d={path} />
      <path class="flow" d={path} />
      {plugs.map(({ x, y }) => (
        <rect x={x - 8} y={y - 4} width="16" height="8" rx="2" />
      ))}
    </g>
  );
}

function UnitFront({ unit, front, href }: { unit: Unit; front?: Front; href: string }): VNode {
  const { name, type, slot, scanUs } = unit;
  const isCpu = scanUs !== undefined;
  return (
    <a
      class={`unit ${type} ${isCpu ? 'cpu' : ''} ${front?.fault ? 'faulty' : ''}`}
      href={href}
      aria-label={`${name}, ${typeName(type)}, ${front?.status ?? ''}`}
    >
      <span class="plate">
        {typeName(type)}
        {slot !== undefined && <span title={placeName(unit)}>{slot}</span>}
      </span>
      <strong title={name}>{name}</strong>
      {front && (
        <>
          <span class="lights">
            <Status front={front} />
            {isCpu || front.lines ? <Leds leds={front.leds} /> : null}
          </span>
          <Glance front={front} isCpu={isCpu} />
        </>
      )}
    </a>
  );
}

function Glance({ front: { tags, lines, displays, leds }, isCpu }: { front: Front; isCpu: boolean }): VNode {
  if (lines)
    return (
      <span class="lines">
        {lines.map((line) => (
          <span title={line}>{line}</span>
        ))}
      </span>
    );
  if (isCpu) {
    return (
      <span class="tags">
        {tags?.map(([name, value]) => (
          <span>
            <span>{name}</span>
            <b>{value}</b>
          </span>
        ))}
      </span>
    );
  }
  return (
    <span class="instruments">
      {displays?.map((display) => (
        <SevenSegments {...display} />
      ))}
      <Leds leds={leds} />
    </span>
  );
}
