import uPlot from 'uplot';
import { element } from './dom';

/** A line or a set of dots. `colour` names a CSS variable, so that it follows the colour scheme. */
export interface ChartSeries extends Omit<uPlot.Series, 'stroke' | 'fill' | 'value'> {
  readonly label: string;
  readonly colour: string;
  /** Dots of this size in place of a line. */
  readonly dotSize?: number;
  /** Shades the area from the line to this value. */
  readonly shadeTo?: number;
}

/** A chart's series, and how its axes read. */
export interface ChartOptions {
  /** For people who cannot see it. */
  readonly description: string;
  readonly height: number;
  readonly series: readonly ChartSeries[];
  readonly xLabel: string;
  readonly formatX: (value: number) => string;
  readonly formatY: (value: number) => string;
  readonly yRange: uPlot.Scale.Range;
  /** The steps that the vertical axis may count in. */
  readonly ySteps?: number[];
}

/** A uPlot chart that fills its card, with a mark for the moment that is playing. */
export class Chart {
  readonly node: HTMLElement;
  readonly #plot: uPlot;
  readonly #playhead = element('div', { class: 'playhead', hidden: true });

  constructor(options: ChartOptions) {
    const { description, height, formatX, formatY } = options;
    this.node = element('div', {
      class: 'chart',
      role: 'group',
      tabindex: 0,
      'aria-label': `${description}. The arrow keys read it out.`,
    });
    this.#plot = new uPlot(
      {
        width: 300,
        height,
        padding: [10, 22, 0, 0],
        cursor: { y: false },
        scales: { x: { time: false }, y: { range: options.yRange } },
        axes: [
          { ...axis(formatX), size: 28, space: 72 },
          { ...axis(formatY), size: 58, ...(options.ySteps && { incrs: options.ySteps }) },
        ],
        series: [
          { label: options.xLabel, value: legendValue(formatX) },
          ...options.series.map((series) => styled(series, formatY)),
        ],
      },
      [[], ...options.series.map(() => [])],
      this.node,
    );
    this.#plot.over.append(this.#playhead);
    this.node.querySelector('.u-legend')!.ariaLive = 'polite';
    this.node.addEventListener('keydown', (event) => this.#moveCursor(event));
    new ResizeObserver(() => {
      const width = this.node.clientWidth;
      if (width > 0 && width !== this.#plot.width) this.#plot.setSize({ width, height });
    }).observe(this.node);
    matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () =>
      this.#plot.redraw(false),
    );
  }

  show(data: uPlot.AlignedData): void {
    this.#plot.batch(() => this.#plot.setData(data));
  }

  /** Moves the playhead. */
  mark(x: number): void {
    const { min = 0, max = 0 } = this.#plot.scales.x!;
    this.#playhead.hidden = !(x >= min && x <= max);
    this.#playhead.style.left = `${(100 * (x - min)) / (max - min)}%`;
  }

  #moveCursor(event: KeyboardEvent): void {
    const plot = this.#plot;
    const [first = 0, last = 0] = plot.series[0]!.idxs ?? [];
    const at = plot.legend.idx ?? first;
    const stride = event.shiftKey ? 10 : 1;
    const to = { ArrowLeft: at - stride, ArrowRight: at + stride, Home: first, End: last }[
      event.key
    ];
    if (to === undefined || event.altKey || event.metaKey) return;
    event.preventDefault();
    const idx = Math.min(Math.max(to, first), last);
    plot.setCursor({ left: Math.max(plot.valToPos(plot.data[0][idx]!, 'x'), 0), top: 0 });
    // Several points can share a pixel.
    plot.setLegend({ idx });
  }
}

function axis(format: (value: number) => string): uPlot.Axis {
  return {
    stroke: paint('--muted'),
    font: '11px system-ui, sans-serif',
    grid: { stroke: paint('--grid'), width: 1 },
    ticks: { show: false },
    values: (_, splits) => splits.map((split) => format(split)),
  };
}

function styled(series: ChartSeries, format: (value: number) => string): uPlot.Series {
  const { colour, dotSize, shadeTo, ...own } = series;
  const stroke = paint(colour);
  const look = dotSize
    ? { class: 'dots', paths: () => null, points: { show: true, size: dotSize, fill: stroke } }
    : { points: { show: false } };
  const shade = shadeTo === undefined ? {} : { fill: () => translucent(stroke()), fillTo: shadeTo };
  return { stroke, width: 2, value: legendValue(format), ...look, ...shade, ...own };
}

function legendValue(format: (value: number) => string): uPlot.Series.Value {
  return (_, value: number | null | undefined) => (typeof value === 'number' ? format(value) : '');
}

/** @param colour - With six hexadecimal digits. */
function translucent(colour: string): string {
  return `${colour}24`;
}

function paint(variable: string): () => string {
  return () => getComputedStyle(document.documentElement).getPropertyValue(variable);
}
