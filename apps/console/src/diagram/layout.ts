import type { Cable, CellTopology, Unit } from '@plctwin/analysis';

/**
 * Places one cell as a wiring diagram would. Racks and single devices stand in rows, by how many cables lie between
 * them and the first rack. Each cable runs on a track of its own in the channel between two rows; one whose ends lie
 * in rows further apart joins its channels by a trunk at the right.
 */

export const UNIT_WIDTH = 132;
export const UNIT_HEIGHT = 116;
/** A device that stands alone is a little narrower, so that two fit under neighbouring modules. */
const ALONE_INSET = 6;
const RACK_GAP = 28;
const TRACK_PITCH = 26;
const CHANNEL_MARGIN = 12;
const TRUNK_PITCH = 14;
const PIN_NUDGE = 14;
const FULL_ROWS = 3;
export const LABEL_WIDTH = 124;

export interface Point {
  readonly x: number;
  readonly y: number;
}

export interface PlacedRack extends Point {
  readonly units: readonly Unit[];
  readonly width: number;
}

export interface PlacedCable {
  readonly cable: Cable;
  /** Each is a run of horizontal and vertical lines. */
  readonly runs: readonly (readonly Point[])[];
  readonly plugs: readonly Point[];
  readonly label: Point;
}

export interface Drawing {
  readonly width: number;
  readonly height: number;
  readonly racks: readonly PlacedRack[];
  readonly cables: readonly PlacedCable[];
}

interface Box {
  readonly units: readonly Unit[];
  readonly width: number;
  row: number;
  x: number;
}

/** A cable's end. Channel n lies under row n. */
interface Pin {
  readonly cable: Cable;
  readonly device: string;
  readonly box: Box;
  channel: number;
  x: number;
}

/** A cable's stretch in one channel. */
interface Track {
  readonly cable: Cable;
  readonly channel: number;
  readonly pins: readonly Pin[];
  readonly trunkX?: number;
  readonly left: number;
  readonly right: number;
  readonly labelX: number;
  level: number;
}

export function layOut({ racks, links }: CellTopology, maxWidth: number): Drawing {
  const boxes = racks.map((units) => ({ units, width: widthOf(units), row: 0, x: 0 }));
  const boxOf = new Map(boxes.flatMap((box) => box.units.map(({ name }) => [name, box] as const)));
  const ends = links.map((cable) =>
    cable.ends.map(({ device }): Pin => ({ cable, device, box: boxOf.get(device) as Box, channel: 0, x: 0 })),
  );
  const rows = formRows(boxes, ends, maxWidth);
  rows.forEach((row) => placeRow(row, ends, maxWidth));
  const left = Math.min(...boxes.map(({ x }) => x));
  for (const box of boxes) box.x -= left;
  const boxesWidth = Math.max(...boxes.map(({ x, width }) => x + width));
  placePins(ends);
  const tracks = layTracks(ends, boxesWidth);

  const rowYs = [0];
  rows.forEach((_, row) => {
    const levels = Math.max(
      0,
      ...tracks.filter(({ channel }) => channel === row).map(({ level }) => level + 1),
    );
    const margins = row + 1 < rows.length ? 2 * CHANNEL_MARGIN : levels && CHANNEL_MARGIN;
    rowYs.push(rowYs[row] + UNIT_HEIGHT + levels * TRACK_PITCH + margins);
  });
  return {
    width: Math.max(boxesWidth, ...tracks.map(({ right }) => right + 2)),
    height: rowYs[rows.length],
    racks: rows.flat().map(({ units, width, x, row }) => ({ units, width, x, y: rowYs[row] })),
    cables: links.map((cable) =>
      drawCable(
        tracks.filter((track) => track.cable === cable),
        rowYs,
      ),
    ),
  };
}

function widthOf(units: readonly Unit[]): number {
  return units.length === 1 ? UNIT_WIDTH - 2 * ALONE_INSET : units.length * UNIT_WIDTH;
}

function lengthOf(row: readonly Box[]): number {
  return row.reduce((sum, { width }) => sum + width + RACK_GAP, 0);
}

function gapBetween(a: Box, b: Box): number {
  return a.units.length === 1 && b.units.length === 1 ? 2 * ALONE_INSET : RACK_GAP;
}

/** The middle of a pin's module, from the left edge of its box. */
function offsetOf({ box, device }: Pin): number {
  return ((box.units.findIndex(({ name }) => name === device) + 0.5) * box.width) / box.units.length;
}

/** Breadth first from the first rack. A row that is too wide is broken into several. */
function formRows(boxes: readonly Box[], ends: readonly Pin[][], maxWidth: number): Box[][] {
  const rows: Box[][] = [];
  const seen = new Set([boxes[0]]);
  for (let layer = [boxes[0]]; layer.length > 0;) {
    const next: Box[] = [];
    // A long chain would make a tall, thin drawing, so further down a layer joins the row above if it fits there.
    const above = rows.length >= FULL_ROWS ? lengthOf(rows[rows.length - 1]) : Infinity;
    let used = above + lengthOf(layer) <= maxWidth ? above : Infinity;
    for (const box of layer) {
      if (used + box.width > maxWidth) {
        rows.push([]);
        used = 0;
      }
      used += box.width + RACK_GAP;
      box.row = rows.length - 1;
      rows[box.row].push(box);
      const own = ends.flatMap((pins) => pins.filter((pin) => pin.box === box).map((pin) => ({ pin, pins })));
      for (const { box: peer } of own
        .sort((a, b) => offsetOf(a.pin) - offsetOf(b.pin))
        .flatMap(({ pins }) => pins)) {
        if (!seen.has(peer)) next.push(peer);
        seen.add(peer);
      }
    }
    layer = next;
  }
  return rows;
}

/** Each box goes as near as there is room to where its cables would drop straight down to it. */
function placeRow(row: readonly Box[], ends: readonly Pin[][], maxWidth: number): void {
  row.forEach((box, at) => {
    const wishes = ends.flatMap((pins) => {
      const own = pins.find((pin) => pin.box === box);
      const above = pins.find((pin) => pin.box.row === box.row - 1);
      return own && above ? [above.box.x + offsetOf(above) - offsetOf(own)] : [];
    });
    const before = row[at - 1] as Box | undefined;
    const leastX = before ? before.x + before.width + gapBetween(before, box) : 0;
    box.x = Math.max(leastX, wishes[0] ?? 0);
  });
  let limit = maxWidth;
  row.toReversed().forEach((box, at, reversed) => {
    box.x = Math.min(box.x, limit - box.width);
    limit = box.x - gapBetween(box, reversed[at + 1] ?? box);
  });
  const overhang = Math.min(0, row[0].x);
  for (const box of row) box.x -= overhang;
}

function placePins(ends: readonly Pin[][]): void {
  for (const pins of ends) {
    const topRow = Math.min(...pins.map(({ box }) => box.row));
    for (const pin of pins) pin.channel = Math.max(topRow, pin.box.row - 1);
  }
  const all = ends.flat();
  for (const pin of all) {
    const sharing = all.filter(({ device, channel }) => device === pin.device && channel === pin.channel);
    const spread = ((sharing.indexOf(pin) + 1) / (sharing.length + 1) - 0.5) * UNIT_WIDTH;
    pin.x = Math.round(pin.box.x + offsetOf(pin) + spread);
  }
  // Two cables must not meet head on in a channel, or they would read as one.
  for (const pin of all.filter(({ box, channel }) => box.row > channel)) {
    const isInLine = ({ cable, channel, x }: Pin): boolean =>
      cable !== pin.cable && channel === pin.channel && Math.abs(x - pin.x) < PIN_NUDGE / 2;
    if (all.some(isInLine)) pin.x += PIN_NUDGE;
  }
}

function layTracks(ends: readonly Pin[][], boxesWidth: number): Track[] {
  const tracks: Track[] = [];
  let trunks = 0;
  for (const allPins of ends) {
    const channels = [...new Set(allPins.map(({ channel }) => channel))].sort((a, b) => a - b);
    const trunkX = channels.length > 1 ? boxesWidth + TRUNK_PITCH * ++trunks : undefined;
    for (const channel of channels) {
      const pins = allPins.filter((pin) => pin.channel === channel).sort((a, b) => a.x - b.x);
      const [first, last] = [pins[0].x, trunkX ?? pins[pins.length - 1].x];
      const crossing = ends.flat().filter((pin) => pin.channel === channel && pin.x > first && pin.x < last);
      const labelX = middleOfWidestGap([first, ...crossing.map(({ x }) => x), last]);
      const left = Math.min(first, labelX - LABEL_WIDTH / 2);
      const right = Math.max(last, labelX + LABEL_WIDTH / 2);
      const track = { cable: pins[0].cable, channel, pins, trunkX, left, right, labelX, level: 0 };
      const near = tracks.filter(
        (other) => other.channel === channel && other.left < right && left < other.right,
      );
      while (near.some(({ level }) => level === track.level)) track.level++;
      tracks.push(track);
    }
  }
  return tracks;
}

function middleOfWidestGap(xs: number[]): number {
  const gaps = xs
    .sort((a, b) => a - b)
    .slice(1)
    .map((x, at) => ({ width: x - xs[at], middle: (x + xs[at]) / 2 }));
  return gaps.reduce((widest, gap) => (gap.width > widest.width ? gap : widest)).middle;
}

function drawCable(tracks: readonly Track[], rowYs: readonly number[]): PlacedCable {
  const yOf = ({ channel, level }: Track): number =>
    rowYs[channel] + UNIT_HEIGHT + CHANNEL_MARGIN + (level + 0.5) * TRACK_PITCH;
  const plugOf = ({ x, box, channel }: Pin): Point => ({
    x,
    y: rowYs[box.row] + (box.row === channel ? UNIT_HEIGHT : 0),
  });
  const runs = tracks.flatMap((track) => {
    const y = yOf(track);
    const drops = track.pins.map((pin) => [plugOf(pin), { x: pin.x, y }]);
    const [first, ...others] = drops;
    const { trunkX } = track;
    const end =
      trunkX === undefined
        ? (others.pop()?.toReversed() ?? [])
        : [
            { x: trunkX, y },
            { x: trunkX, y: yOf(tracks[0]) },
          ];
    return [[...first, ...end], ...others];
  });
  return {
    cable: tracks[0].cable,
    runs,
    plugs: tracks.flatMap(({ pins }) => pins.map(plugOf)),
    label: { x: tracks[0].labelX, y: yOf(tracks[0]) },
  };
}
