import { button, hint, setOptions } from '../page/controls';
import { element, setText } from '../page/dom';
import { Lane, type LaneStep } from '../page/lane';
import type { FirmwareCommand, FirmwareState } from './job';
import type { PinState } from './pin-history';

type Send = (command: FirmwareCommand) => void;

/** The pins in use: their levels, their recent past, and a way to drive those that are inputs. */
export class PinTable {
  readonly node: HTMLElement;
  readonly #list = element('ul', { class: 'pins' });
  readonly #others = element('select', { 'aria-label': 'Another pin' });
  readonly #rows = new Map<string, PinRow>();
  readonly #send: Send;

  constructor(send: Send) {
    this.#send = send;
    const add = button('Show', () => send({ kind: 'watch', pin: this.#others.value }));
    const note = hint('The last 2 s of each pin that the firmware has set up.');
    const tools = element('div', { class: 'toolbar' }, note, this.#others, add);
    this.node = element('div', { class: 'stack' }, this.#list, tools);
  }

  clear(): void {
    this.#rows.clear();
    this.#list.replaceChildren();
  }

  show({ pins, allPins }: FirmwareState): void {
    setOptions(this.#others, allPins);
    for (const [index, pin] of pins.entries()) {
      if (!this.#rows.has(pin.name)) {
        const row = new PinRow(pin.name, this.#send);
        this.#rows.set(pin.name, row);
        this.#list.insertBefore(row.node, this.#list.children[index] ?? null);
      }
      this.#rows.get(pin.name)!.show(pin);
    }
  }
}

class PinRow {
  readonly node: HTMLElement;
  private readonly state = element('span', { class: 'hint' });
  private readonly lane = new Lane();
  private readonly driver: HTMLSelectElement;

  constructor(name: string, send: Send) {
    const levels = ['floating', 'high', 'low'] as const;
    const options = ['Not driven', 'Drive high', 'Drive low'].map((text) => new Option(text));
    this.driver = element('select', { 'aria-label': `Drive ${name}` }, ...options);
    this.driver.addEventListener('input', () =>
      send({ kind: 'drive', pin: name, level: levels[this.driver.selectedIndex]! }),
    );
    const label = element('b', {}, name);
    this.node = element('li', { 'data-pin': name }, label, this.state, this.lane.node, this.driver);
  }

  show({ mode, level, history }: PinState): void {
    this.node.dataset.level = level;
    // A peripheral's signal is not drawn on its pin.
    setText(
      this.state,
      mode === 'alternate' && level === 'floating' ? 'alternate function' : `${mode}, ${level}`,
    );
    this.driver.hidden = mode !== 'input' && this.driver.selectedIndex === 0;
    this.node.classList.toggle(
      'quiet',
      history.every((slot) => slot === 'floating'),
    );
    this.lane.show(
      history.flatMap((slot, index): LaneStep[] => {
        const x = index / history.length;
        // Where a pin changes faster than can be drawn, these strokes make a solid band.
        if (slot === 'changing') {
          return [
            [x, 0],
            [x, 1],
          ];
        }
        if (slot === history[index - 1]) return [];
        return [[x, { high: 1, low: 0, floating: undefined }[slot]]];
      }),
    );
  }
}
