import { formatHex, type RegisterValue } from '@mcu/hal';
import { card, element, setText } from './dom';

/** Of a register with this many fields, only those that are not 0 are shown. */
const MANY_FIELDS = 16;

interface Row {
  readonly value: HTMLElement;
  readonly fields: ReadonlyMap<string, HTMLElement>;
}

/** Registers and their fields, as `mcu.inspect` decodes them. Fields that are not 0 stand out. */
export class RegisterTable {
  /** For controls above the table. */
  readonly toolbar = element('div', { class: 'toolbar' });
  readonly #list = element('dl', { tabindex: 0, 'aria-label': 'Register values' });
  readonly node = card('Live registers', this.toolbar, this.#list);
  #shape = '';
  #rows: Row[] = [];

  constructor() {
    this.node.classList.add('registers');
  }

  show(registers: readonly RegisterValue[]): void {
    const shape = registers
      .map(({ block, name, fields }) => [block, name, Object.keys(fields)])
      .join();
    if (shape !== this.#shape) this.#build(registers);
    this.#shape = shape;
    for (const [index, { value, fields }] of registers.entries()) {
      const row = this.#rows[index]!;
      setText(row.value, formatHex(value));
      row.value.classList.toggle('set', value !== 0);
      for (const [name, node] of row.fields) showField(node, fields[name]!);
    }
  }

  #build(registers: readonly RegisterValue[]): void {
    this.#list.replaceChildren();
    this.#rows = registers.map(({ block, name, fields }) => {
      const value = element('dd', { class: 'value' });
      const values = new Map(Object.keys(fields).map((field) => [field, element('b')]));
      const chips = [...values].map(([field, node]) => element('span', {}, `${field} `, node));
      this.#list.append(
        element(
          'div',
          { 'data-register': `${block}.${name}` },
          element('dt', {}, element('span', {}, `${block}.`), name),
          value,
          element('dd', { class: values.size < MANY_FIELDS ? 'fields' : 'fields many' }, ...chips),
        ),
      );
      return { value, fields: values };
    });
  }
}

function showField(node: HTMLElement, value: number): void {
  const text = value > 0xffff ? formatHex(value) : String(value);
  if (node.textContent === text) return;
  node.textContent = text;
  node.parentElement!.classList.toggle('set', value !== 0);
  // A field that only grows does not make the lines wrap back and forth.
  node.style.minWidth = `${Math.max(parseInt(node.style.minWidth) || 0, text.length)}ch`;
}
