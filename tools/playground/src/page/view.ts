import { DiagnosticList } from './diagnostics';
import { card, element, setText } from './dom';
import { RegisterTable } from './registers';

/** What every view has: settings, results, the live registers, diagnostics and a place for errors. */
export class View {
  readonly node: HTMLElement;
  readonly registers = new RegisterTable();
  readonly diagnostics = new DiagnosticList();
  readonly #settings = element('section', { class: 'card settings', 'aria-label': 'Settings' });
  readonly #results = element('div', { class: 'results' });
  readonly #alert = element('p', { role: 'alert' });
  readonly #listeners: ((visible: boolean) => void)[] = [];
  #visible = false;

  constructor(title: string, introduction: string) {
    this.node = element(
      'div',
      { class: 'view', 'aria-busy': 'true' },
      element('div', { class: 'lead' }, element('h2', {}, title), element('p', {}, introduction)),
      this.#settings,
      element('div', { class: 'stage' }, this.#alert, this.#results),
      element(
        'div',
        { class: 'inside' },
        card('Diagnostics', this.diagnostics.node),
        this.registers.node,
      ),
    );
  }

  /** Whether its tab is the open one. */
  get visible(): boolean {
    return this.#visible;
  }

  set visible(visible: boolean) {
    if (visible === this.#visible) return;
    this.#visible = visible;
    for (const listener of this.#listeners) listener(visible);
  }

  onVisible(listener: (visible: boolean) => void): void {
    this.#listeners.push(listener);
  }

  /** Lays the view out. `onChange` is called when a setting changes. */
  fill(settings: Node[], results: Node[], onChange: () => void): void {
    this.#settings.append(...settings);
    this.#settings.addEventListener('input', onChange);
    this.#results.append(...results);
  }

  /** What is wrong with the first number among the settings that is out of its range. */
  invalidSetting(): string | undefined {
    const input = this.#settings.querySelector<HTMLInputElement>('input:invalid');
    if (!input) return undefined;
    const kind = input.step === 'any' ? 'number' : 'whole number';
    return `${input.labels![0]!.textContent} must be a ${kind} from ${input.min} to ${input.max}.`;
  }

  /** A job is on its way to a result. */
  begin(): void {
    this.node.ariaBusy = 'true';
  }

  /** The results are those of the present settings. */
  succeed(): void {
    this.#settle('');
  }

  /** There are no results for the present settings, so the old ones fade. */
  fail(message: string): void {
    this.#settle(message);
  }

  /** Turns down an input, and leaves the results as they are. */
  refuse(message: string): void {
    setText(this.#alert, message);
  }

  #settle(error: string): void {
    this.node.ariaBusy = 'false';
    this.node.classList.toggle('failed', error !== '');
    this.#results.inert = error !== '';
    setText(this.#alert, error);
  }
}
