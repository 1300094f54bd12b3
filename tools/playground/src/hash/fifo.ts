import { formatHex } from '@mcu/hal';
import { element, setText } from '../page/dom';
import { Lane, type LaneStep } from '../page/lane';
import { fieldsOf } from '../worker/job';
import type { HashMoment } from './job';

const WORDS = 16;
const FLAGS = ['DINIS', 'BUSY', 'DMAS', 'DCIS'];
/** The blocks that were not recorded take this much room, relative to those that were. */
const GAP_SHARE = 0.06;

/** The input FIFO at one moment, above its level and the flags over the whole recording. */
export class FifoDisplay {
  readonly node: HTMLElement;
  readonly #cells = Array.from({ length: WORDS }, () => element('li'));
  readonly #fifo = element('ol', { class: 'fifo', 'aria-label': 'FIFO words' }, ...this.#cells);
  readonly #playhead = element('div', { class: 'playhead' });
  readonly #signals = [
    signal('NBW', WORDS, (moment) => fieldsOf(moment.registers, 'CR').NBW!),
    ...FLAGS.map((flag) => signal(flag, 1, (moment) => fieldsOf(moment.registers, 'SR')[flag]!)),
  ];
  #positions: number[] = [];

  constructor() {
    const rows = this.#signals.flatMap(({ name, reading, lane }) => [
      element('span', {}, `${name} `, reading),
      lane.node,
    ]);
    const track = element('div', { class: 'track' }, this.#playhead);
    const lanes = element('div', { class: 'lanes' }, ...rows, track);
    this.node = element('div', { class: 'stack' }, this.#fifo, lanes);
  }

  load(moments: readonly HashMoment[]): void {
    const positions = (this.#positions = positionsOf(moments));
    for (const { lane, read, max } of this.#signals) {
      lane.show(
        moments.map((moment, index): LaneStep => [
          positions[index]!,
          moments[index + 1]?.afterGap ? undefined : read(moment) / max,
        ]),
      );
    }
  }

  show(moment: HashMoment, index: number): void {
    const busy = fieldsOf(moment.registers, 'SR').BUSY === 1;
    const level = fieldsOf(moment.registers, 'CR').NBW!;
    this.#fifo.classList.toggle('busy', busy);
    for (const [word, cell] of this.#cells.entries()) {
      setText(cell, formatHex(moment.fifo[word]!).slice(2));
      cell.classList.toggle('filled', word < level);
    }
    for (const { reading, read } of this.#signals) {
      setText(reading, String(read(moment)));
      reading.parentElement!.classList.toggle('set', read(moment) !== 0);
    }
    this.#playhead.style.left = `${100 * this.#positions[index]!}%`;
  }
}

function signal(name: string, max: number, read: (moment: HashMoment) => number) {
  return { name, max, read, reading: element('b'), lane: new Lane() };
}

/** From 0 to 1, in proportion to time except for the gap. */
function positionsOf(moments: readonly HashMoment[]): number[] {
  const steps = moments.map(({ time, afterGap }, index) =>
    index === 0 || afterGap ? 0 : time - moments[index - 1]!.time,
  );
  const recorded = steps.reduce((sum, step) => sum + step);
  let position = 0;
  const positions = steps.map(
    (step, index) => (position += moments[index]!.afterGap ? GAP_SHARE * recorded : step),
  );
  return positions.map((each) => each / position);
}
