import { formatSeconds, type WwdgTiming } from '@mcu/hal';
import { element, setAttributes } from '../page/dom';

/** The scale reaches this many times the timeout. */
const REACH = 1.4;
/** And has at least this many steps. */
const MIN_STEPS = 100;

/** The time after a reload, in the watchdog's zones, with the refresh period as a slider across it. */
export class WindowSlider {
  readonly node: HTMLElement;
  readonly #slider = element('input', { type: 'range', 'aria-label': 'Refresh period' });
  readonly #zones = element('div', { class: 'zones' });
  readonly #scale = element('div', { class: 'scale', 'aria-hidden': 'true' });

  constructor(onMove: (periodMs: number) => void) {
    this.node = element('div', { class: 'window' }, this.#zones, this.#slider, this.#scale);
    this.#slider.addEventListener('input', () => {
      onMove(Math.max(this.#slider.valueAsNumber, Number(this.#slider.step)));
    });
  }

  show({ opening, timeout, guaranteed }: WwdgTiming, periodMs: number): void {
    const reachMs = 1000 * REACH * timeout.maxSeconds;
    const step = Number(`1e${Math.floor(Math.log10(reachMs / MIN_STEPS))}`);
    const max = Number((step * Math.ceil(reachMs / step)).toPrecision(6));
    setAttributes(this.#slider, { min: 0, max, step });
    this.#slider.value = String(periodMs);
    this.#slider.ariaValueText = formatSeconds(periodMs / 1000);

    const percent = (seconds: number) => `${(100_000 * seconds) / max}%`;
    // In the doubtful zones, the prescaler's phase decides.
    const zones = [
      ['bad', 'Too early', opening.minSeconds],
      ['doubtful', '', guaranteed.minSeconds],
      ['good', 'Safe', guaranteed.maxSeconds],
      ['doubtful', '', timeout.maxSeconds],
      ['bad', 'Too late', max / 1000],
    ] as const;
    this.#zones.replaceChildren(
      ...zones.map(([tone, text, end], index) => {
        const zone = element('span', { 'data-tone': tone }, text);
        zone.style.width = percent(end - (zones[index - 1]?.[2] ?? 0));
        return zone;
      }),
    );
    this.#scale.replaceChildren(
      ...[guaranteed.minSeconds, guaranteed.maxSeconds].map((seconds) => {
        const label = element('span', {}, formatSeconds(seconds));
        label.style.left = percent(seconds);
        return label;
      }),
    );
  }
}
