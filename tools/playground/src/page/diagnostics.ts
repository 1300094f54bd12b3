import { formatSeconds, type Diagnostic } from '@mcu/hal';
import { element, formatCount, setText } from './dom';

/** The mistakes that the simulator has seen, each with its cause and cure. */
export class DiagnosticList {
  readonly #none = element('p', { class: 'hint' }, 'None: the simulator has seen no mistake.');
  readonly #list = element('ul', { class: 'diagnostics', tabindex: 0, hidden: true });
  readonly node = element('div', {}, this.#none, this.#list);

  show(diagnostics: readonly Diagnostic[]): void {
    const items = this.#list.children;
    this.#none.hidden = diagnostics.length > 0;
    this.#list.hidden = diagnostics.length === 0;
    while (items.length > diagnostics.length) this.#list.lastChild!.remove();
    while (items.length < diagnostics.length) {
      this.#list.append(element('li', {}, element('code'), element('span'), element('p')));
    }
    for (const [index, { code, message, time, count, origin }] of diagnostics.entries()) {
      const where = origin === undefined ? '' : ` in ${origin}`;
      const repeats = count > 1 ? `, ${formatCount(count)} times` : '';
      const texts = [code, `at ${formatSeconds(time)}${where}${repeats}`, message];
      texts.forEach((text, part) => setText(items[index]!.children[part]!, text));
    }
  }
}
