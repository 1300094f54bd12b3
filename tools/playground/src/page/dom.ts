/** Attributes by name. `true` gives one without a value, and `false` leaves it out. */
export type Attributes = Readonly<Record<string, string | number | boolean>>;

/** Builds an element. Strings become text nodes, so no string is ever read as markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const node = document.createElement(tag);
  setAttributes(node, attributes);
  node.append(...children);
  return node;
}

/** Sets or removes several attributes. */
export function setAttributes(node: Element, attributes: Attributes): void {
  for (const [name, value] of Object.entries(attributes)) {
    if (value === false) node.removeAttribute(name);
    else node.setAttribute(name, value === true ? '' : String(value));
  }
}

/** Leaves equal text alone, so that a selection in it stays and a screen reader does not repeat it. */
export function setText(node: Node, text: string): void {
  if (node.textContent !== text) node.textContent = text;
}

/** A titled box, which is also a landmark. */
export function card(title: string, ...children: Node[]): HTMLElement {
  return element(
    'section',
    { class: 'card', 'aria-label': title },
    element('h3', {}, title),
    ...children,
  );
}

/** A row of figures, each under its name. */
export class Facts {
  readonly node = element('dl', { class: 'facts' });

  show(facts: Readonly<Record<string, string>>): void {
    const entries = Object.entries(facts);
    if (this.node.textContent === entries.flat().join('')) return;
    this.node.replaceChildren(
      ...entries.map(([name, value]) =>
        element('div', {}, element('dt', {}, name), element('dd', {}, value)),
      ),
    );
  }
}

/** `1,048,576` */
export function formatCount(count: number): string {
  return count.toLocaleString('en');
}
