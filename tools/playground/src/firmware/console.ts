import { setOptions } from '../page/controls';
import { element } from '../page/dom';
import type { FirmwareCommand, FirmwareState } from './job';

/** A terminal's colour and cursor sequences, and the other control characters but tab and newline. */
// eslint-disable-next-line no-control-regex
const CONTROLS = /\x1b\[[0-?]*[ -/]*[@-~]|[\x00-\x08\x0b-\x1f\x7f]/g;

/** What the firmware prints, and a line to send to one of its UARTs. */
export class SerialConsole {
  readonly node: HTMLElement;
  readonly #text = new Text();
  readonly #screen = element('pre', { role: 'log', tabindex: 0, 'aria-label': 'Firmware output' });
  readonly #uart = element('select', { 'aria-label': 'UART' });
  readonly #form: HTMLFormElement;

  constructor(send: (command: FirmwareCommand) => void) {
    const line = element('input', {
      type: 'text',
      'aria-label': 'Line to send',
      placeholder: 'Type a line',
      autocomplete: 'off',
      autocapitalize: 'off',
      maxlength: 4096,
    });
    const submit = element('button', {}, 'Send');
    this.#form = element('form', { class: 'toolbar' }, line, this.#uart, submit);
    this.#form.addEventListener('submit', (event) => {
      event.preventDefault();
      send({ kind: 'send', uart: this.#uart.value, text: `${line.value}\r\n` });
      line.value = '';
    });
    this.#screen.append(this.#text);
    this.node = element('div', { class: 'stack console' }, this.#screen, this.#form);
  }

  show({ output, uarts }: Pick<FirmwareState, 'output' | 'uarts'>): void {
    setOptions(this.#uart, uarts);
    this.#form.hidden = uarts.length === 0;
    const text = output.replace(CONTROLS, '');
    const shown = this.#text.data;
    if (text === shown) return;
    const screen = this.#screen;
    const following = screen.scrollHeight - screen.scrollTop - screen.clientHeight < 8;
    // Appending keeps the reader's selection.
    if (text.startsWith(shown)) this.#text.appendData(text.slice(shown.length));
    else this.#text.data = text;
    if (following) screen.scrollTop = screen.scrollHeight;
  }
}
