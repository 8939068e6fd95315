import type { Trends } from '@plctwin/analysis';
import uPlot from 'uplot';

/** Not imported: a module shared with the main script would cost every first view one more request. */
const SECOND = 1e6;
/** The style sheet lays the cursors over the plot by the same two margins. */
const AXIS_WIDTH = 52;
const RIGHT_MARGIN = 12;
const LEAST_DRAG = 4;
const TICKS_US = [
  ...[1, 10, 100, 1e3, 1e4, 1e5].flatMap((power) => [power, 2 * power, 5 * power]),
  ...[1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800].map((seconds) => seconds * SECOND),
  ...[1, 2, 3, 6, 12, 24, 48, 168, 720, 8760].map((hours) => hours * 3600 * SECOND),
];

export interface Chart {
  /** One tag in a run, and perhaps in a second one. */
  draw(runs: readonly (Trends | undefined)[], size: { width: number; height: number }): void;
  close(): void;
}

interface ChartOptions {
  readonly hasAxis: boolean;
  clock(us: number, decimals: number): string;
  onPick(us: number, isSecondCursor: boolean): void;
  onZoom(fromUs: number, toUs: number): void;
}

export function openChart(parent: HTMLElement, options: ChartOptions): Chart {
  const plot = new uPlot(plotOptions(parent, options), [[], [], []], parent);
  plot.over.addEventListener('click', ({ offsetX, shiftKey }) =>
    options.onPick(Math.round(plot.posToVal(offsetX, 'x')), shiftKey),
  );
  const scheme = matchMedia('(prefers-color-scheme: dark)');
  const repaint = (): void => plot.redraw();
  scheme.addEventListener('change', repaint);
  return {
    draw(runs, size) {
      plot.setSize(size);
      plot.setData(uPlot.join(runs.map(stepsOf)));
    },
    close() {
      scheme.removeEventListener('change', repaint);
      plot.destroy();
    },
  };
}

/** A bucket in which the tag went up and down becomes a vertical stroke, so no spike is thinned away. */
function stepsOf(run: Trends | undefined): uPlot.AlignedData {
  const { initial, points } = run?.trends.at(0) ?? {};
  if (!run || !points) return [[], []];
  const steps = new Map([[run.fromUs, initial ?? null]]);
  for (const { t, min, max, last } of points) {
    if (min !== max) steps.set(t - 0.5, min).set(t - 0.25, max);
    steps.set(t, last);
  }
  steps.set(run.toUs, points.at(-1)?.last ?? initial ?? null);
  const times = [...steps.keys()].sort((a, b) => a - b);
  return [times, times.map((t) => steps.get(t))];
}

function plotOptions(parent: HTMLElement, { hasAxis, clock, onZoom }: ChartOptions): uPlot.Options {
  const colour = (name: string) => () => getComputedStyle(parent).getPropertyValue(name);
  const axis = {
    stroke: colour('--muted'),
    font: `11px ${getComputedStyle(parent).fontFamily}`,
    grid: { stroke: colour('--line-soft'), width: 1 },
    ticks: { show: false },
  };
  const line = { paths: uPlot.paths.stepped?.({ align: 1 }), width: 1.5, points: { show: false } };
  const timeLabels: uPlot.Axis.Values = (_, ticks, _axis, _space, stepUs) =>
    ticks.map((us) => (hasAxis ? clock(us, stepUs >= SECOND ? 0 : stepUs >= 1000 ? 3 : 6) : ''));
  const zoom = (plot: uPlot): void => {
    const { left, width } = plot.select;
    if (width < LEAST_DRAG) return;
    onZoom(plot.posToVal(left, 'x'), plot.posToVal(left + width, 'x'));
    plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
  };
  return {
    width: 0,
    height: 0,
    padding: [8, RIGHT_MARGIN, hasAxis ? 0 : 8, 0],
    legend: { show: false },
    cursor: { y: false, points: { show: false }, drag: { setScale: false, dist: LEAST_DRAG } },
    scales: {
      x: { time: false },
      y: { range: (_, min, max) => (min === max ? [0, Math.max(1, max)] : [min ?? 0, max ?? 1]) },
    },
    series: [
      {},
      { ...line, stroke: colour('--accent') },
      { ...line, stroke: colour('--second'), dash: [5, 4] },
    ],
    axes: [
      { ...axis, size: hasAxis ? 28 : 0, space: 110, incrs: TICKS_US, values: timeLabels },
      {
        ...axis,
        size: AXIS_WIDTH,
        splits: (_, _axis, min, max) => [min, max],
        values: (_, ticks) => ticks.map(String),
      },
    ],
    hooks: { setSelect: [zoom] },
  };
}
