import type { CropWindow } from '@mcu/hal';
import { checkbox, numberField } from '../page/controls';
import { element } from '../page/dom';
import { SENSOR } from './picture';

/** A dragged window keeps to multiples of this, so that it holds whole words in every format. */
const GRID_PIXELS = 4;

/** The crop window: four numbers, and a frame to drag out on the sensor's picture. */
export class CropEditor {
  readonly node: HTMLElement;
  /** To lay over the picture. */
  readonly outline = element('div', { class: 'crop' });
  readonly #enabled = checkbox('Crop', true);
  readonly #fields = {
    x: numberField('Left', { value: 48, min: 0, max: SENSOR.width - 1 }),
    y: numberField('Top', { value: 16, min: 0, max: SENSOR.height - 1 }),
    width: numberField('Width', { value: 224, min: 1, max: SENSOR.width }),
    height: numberField('Height', { value: 188, min: 1, max: SENSOR.height }),
  };
  readonly #numbers: HTMLFieldSetElement;

  constructor(surface: HTMLElement, onDrag: () => void) {
    const { x, y, width, height } = this.#fields;
    this.#numbers = element(
      'fieldset',
      { class: 'crop-numbers', 'aria-label': 'Crop window' },
      ...Object.values(this.#fields).map(({ node }) => node),
    );
    this.node = element('div', { class: 'stack' }, this.#enabled.node, this.#numbers);
    this.node.addEventListener('input', () => this.#draw());
    this.#draw();

    let start = { x: 0, y: 0 };
    surface.addEventListener('pointerdown', (event) => {
      start = pointOf(event, surface);
      surface.setPointerCapture(event.pointerId);
    });
    surface.addEventListener('pointermove', (event) => {
      // A finger scrolls the page instead.
      if (event.pointerType === 'touch' || !surface.hasPointerCapture(event.pointerId)) return;
      const end = pointOf(event, surface);
      if (end.x === start.x || end.y === start.y) return;
      this.#enabled.value = true;
      [x.value, width.value] = [Math.min(start.x, end.x), Math.abs(end.x - start.x)];
      [y.value, height.value] = [Math.min(start.y, end.y), Math.abs(end.y - start.y)];
      this.#draw();
      onDrag();
    });
  }

  /** Absent while cropping is off. */
  get window(): CropWindow | undefined {
    const { x, y, width, height } = this.#fields;
    if (!this.#enabled.value) return undefined;
    return { x: x.value, y: y.value, width: width.value, height: height.value };
  }

  #draw(): void {
    const { window } = this;
    this.#numbers.disabled = this.outline.hidden = !window;
    if (window) place(this.outline, window);
  }
}

/** Puts an element where a window lies on the sensor. */
export function place(node: HTMLElement, { x, y, width, height }: CropWindow): void {
  Object.assign(node.style, {
    left: `${(100 * x) / SENSOR.width}%`,
    top: `${(100 * y) / SENSOR.height}%`,
    width: `${(100 * width) / SENSOR.width}%`,
    height: `${(100 * height) / SENSOR.height}%`,
  });
}

function pointOf(event: PointerEvent, surface: HTMLElement): { x: number; y: number } {
  const { left, top, width, height } = surface.getBoundingClientRect();
  const snap = (share: number, pixels: number) =>
    GRID_PIXELS * Math.round((Math.min(Math.max(share, 0), 1) * pixels) / GRID_PIXELS);
  return {
    x: snap((event.clientX - left) / width, SENSOR.width),
    y: snap((event.clientY - top) / height, SENSOR.height),
  };
}
