import { setAttributes } from './dom';

const SVG = 'http://www.w3.org/2000/svg';

/** From `x` on, a signal is at `level`. Both go from 0 to 1. Without a level, the line has a gap. */
export type LaneStep = readonly [x: number, level: number | undefined];

/** One signal, drawn as a logic analyser would. */
export class Lane {
  readonly node = document.createElementNS(SVG, 'svg');
  readonly #area = document.createElementNS(SVG, 'path');
  readonly #line = document.createElementNS(SVG, 'path');

  constructor() {
    setAttributes(this.node, {
      class: 'lane',
      viewBox: '0 0 1 1',
      preserveAspectRatio: 'none',
      'aria-hidden': 'true',
    });
    this.node.append(this.#area, this.#line);
  }

  show(steps: readonly LaneStep[]): void {
    let [area, line] = ['', ''];
    for (const [index, [x, level]] of steps.entries()) {
      if (level === undefined) continue;
      const end = steps[index + 1]?.[0] ?? 1;
      const joined = steps[index - 1]?.[1] !== undefined;
      line += `${joined ? 'V' : `M${x} `}${1 - level}H${end}`;
      area += `M${x} 1V${1 - level}H${end}V1Z`;
    }
    this.#area.setAttribute('d', area);
    this.#line.setAttribute('d', line);
  }
}
