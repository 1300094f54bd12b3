import { element, type Attributes } from './dom';

/** A labelled control and its value. Its `input` events bubble to the view. */
export interface Control<Value> {
  readonly node: HTMLElement;
  value: Value;
}

type Choices<Value extends string> = Readonly<Record<Value, string>>;

/** Puts a label above a control. */
export function labelled(label: string, control: HTMLElement): HTMLElement {
  control.id = uniqueId();
  return element('div', { class: 'field' }, element('label', { for: control.id }, label), control);
}

/** A drop-down list. `choices` has the text for each value. */
export function menu<Value extends string>(label: string, choices: Choices<Value>): Control<Value> {
  const options = Object.entries<string>(choices).map(([value, text]) => new Option(text, value));
  const select = element('select', {}, ...options);
  return control(
    labelled(label, select),
    () => select.value as Value,
    (value) => (select.value = value),
  );
}

/** Gives a drop-down list these choices. If it has them already, it is not disturbed. */
export function setOptions(select: HTMLSelectElement, choices: readonly string[]): void {
  if (Array.from(select.options, ({ value }) => value).join() === choices.join()) return;
  const chosen = select.value;
  select.replaceChildren(...choices.map((text) => new Option(text, text, false, text === chosen)));
}

/** Radio buttons, side by side. The first is chosen. */
export function switcher<Value extends string>(
  legend: string,
  choices: Choices<Value>,
): Control<Value> {
  const name = uniqueId();
  const radios: HTMLInputElement[] = [];
  const labels = Object.entries<string>(choices).map(([value, text], index) => {
    radios.push(element('input', { type: 'radio', name, value, checked: index === 0 }));
    return element('label', {}, radios[index]!, text);
  });
  return control(
    element(
      'fieldset',
      {},
      element('legend', {}, legend),
      element('div', { class: 'switcher' }, ...labels),
    ),
    () => radios.find((radio) => radio.checked)!.value as Value,
    (value) => radios.forEach((radio) => (radio.checked = radio.value === value)),
  );
}

/** A number within `min` and `max`. The view refuses to run while it is outside them. */
export function numberField(
  label: string,
  attributes: Attributes & { value: number; min: number; max: number },
): Control<number> {
  const input = element('input', { type: 'number', required: true, ...attributes });
  return control(
    labelled(label, input),
    () => input.valueAsNumber,
    (value) => (input.valueAsNumber = value),
  );
}

/** A box to tick, with its label beside it. */
export function checkbox(label: string, checked: boolean): Control<boolean> {
  const input = element('input', { type: 'checkbox', checked });
  return control(
    element('label', { class: 'check' }, input, label),
    () => input.checked,
    (value) => (input.checked = value),
  );
}

/** A button that does not submit a form. */
export function button(text: string, onClick: () => void): HTMLButtonElement {
  const node = element('button', { type: 'button' }, text);
  node.addEventListener('click', onClick);
  return node;
}

/** Controls side by side, in equal shares. */
export function row(...children: HTMLElement[]): HTMLElement {
  return element('div', { class: 'row' }, ...children);
}

/** Small print under a control. */
export function hint(...children: (Node | string)[]): HTMLElement {
  return element('p', { class: 'hint' }, ...children);
}

function control<Value>(
  node: HTMLElement,
  get: () => Value,
  set: (value: Value) => void,
): Control<Value> {
  return {
    node,
    get value() {
      return get();
    },
    set value(value) {
      set(value);
    },
  };
}

let ids = 0;

function uniqueId(): string {
  return `control-${ids++}`;
}
