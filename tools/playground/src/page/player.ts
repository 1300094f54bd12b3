import { formatSeconds } from '@mcu/hal';
import type { Moment, Recording } from '../worker/job';
import { button } from './controls';
import { element, setText } from './dom';
import type { View } from './view';

/** How long the last moment stays before the recording starts again. */
const LAST_MOMENT_MS = 2000;

/** Plays a recording in a loop, or steps through it. The view's registers follow it. */
export class Player<Kind extends Moment> {
  readonly node: HTMLElement;
  readonly #toggle = button('', () => this.#setPlaying(!this.#playing));
  readonly #slider = element('input', { type: 'range', value: 0, 'aria-label': 'Moment' });
  readonly #time = element('span', { class: 'time' });
  readonly #note = element('span', { class: 'note' });
  readonly #view: View;
  readonly #present: (moment: Kind, index: number) => void;
  readonly #holdMs: (moment: Kind, next: Kind) => number;
  #moments: readonly Kind[] = [];
  #playing = false;
  #timer: ReturnType<typeof setTimeout> | undefined;

  /** @param holdMs - How long a moment stays on the screen. */
  constructor(
    view: View,
    present: (moment: Kind, index: number) => void,
    holdMs: (moment: Kind, next: Kind) => number = () => 50,
  ) {
    this.#view = view;
    this.#present = present;
    this.#holdMs = holdMs;
    this.node = element(
      'div',
      { class: 'player' },
      this.#toggle,
      this.#slider,
      element('p', {}, this.#time, this.#note),
    );
    this.#slider.addEventListener('input', () => {
      this.#setPlaying(false);
      this.#show(this.#slider.valueAsNumber);
    });
    view.onVisible(() => this.#schedule());
    this.#setPlaying(!matchMedia('(prefers-reduced-motion: reduce)').matches);
  }

  /** Takes a new recording, and keeps its place in it. */
  load({ moments, diagnostics }: Recording<Kind>): void {
    this.#moments = moments;
    this.#slider.max = String(moments.length - 1);
    this.#view.diagnostics.show(diagnostics);
    this.#show(this.#slider.valueAsNumber);
  }

  #setPlaying(playing: boolean): void {
    this.#playing = playing;
    this.#toggle.textContent = playing ? 'Pause' : 'Play';
    this.#schedule();
  }

  #show(index: number): void {
    const moment = this.#moments[index];
    if (!moment) return;
    const time = formatSeconds(moment.time);
    this.#slider.valueAsNumber = index;
    // A screen reader would otherwise speak every moment that plays.
    this.#slider.ariaValueText = this.#playing ? 'Playing' : `${time}: ${moment.note}`;
    setText(this.#time, time);
    setText(this.#note, moment.note);
    this.#view.registers.show(moment.registers);
    this.#present(moment, index);
    this.#schedule();
  }

  #schedule(): void {
    clearTimeout(this.#timer);
    const index = this.#slider.valueAsNumber;
    const [moment, next] = this.#moments.slice(index, index + 2);
    if (!moment || !this.#playing || !this.#view.visible) return;
    this.#timer = setTimeout(
      () => this.#show(next ? index + 1 : 0),
      next ? this.#holdMs(moment, next) : LAST_MOMENT_MS,
    );
  }
}
