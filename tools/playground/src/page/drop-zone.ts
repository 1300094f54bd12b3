import { button } from './controls';
import { element, formatCount } from './dom';
import type { View } from './view';

/** Where a view gets its file: dropped anywhere on the page, or chosen with the button. */
export class DropZone {
  readonly node: HTMLElement;
  readonly #name = element('bdi', { class: 'file-name' });
  readonly #size = element('span', { class: 'hint' });

  /** @param what - Completes "Drop": `a picture`. */
  constructor(view: View, what: string, onFile: (file: File) => void) {
    const picker = element('input', { type: 'file', hidden: true });
    // The view would take this for a change of its settings.
    picker.addEventListener('input', (event) => event.stopPropagation());
    picker.addEventListener('change', () => {
      const [file] = picker.files ?? [];
      // Otherwise the same file, rebuilt, could not be chosen again.
      picker.value = '';
      if (file) onFile(file);
    });
    this.node = element(
      'div',
      { class: 'drop-zone' },
      element('span', {}, `Drop ${what} here, or`),
      button(`Choose ${what}`, () => picker.click()),
      picker,
      element('p', {}, this.#name, this.#size),
    );

    for (const type of ['dragover', 'dragleave', 'drop'] as const) {
      addEventListener(type, (event) => {
        const files = event.dataTransfer?.types.includes('Files') && event.dataTransfer.files;
        if (!view.visible || !files) return;
        this.node.classList.toggle('inviting', type === 'dragover');
        if (type !== 'drop') return;
        if (files.length === 1) onFile(files[0]!);
        else view.refuse(`Drop one file at a time, not ${files.length}.`);
      });
    }
  }

  /** Names the file that is in use. */
  show(name: string, detail: string): void {
    this.#name.textContent = name;
    this.#size.textContent = detail;
  }
}

/** `6,884 bytes` */
export function formatBytes(bytes: number): string {
  return `${formatCount(bytes)} ${bytes === 1 ? 'byte' : 'bytes'}`;
}
