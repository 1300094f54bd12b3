import type { Firmware } from '@mcu/hal';

/** The texts of `--expect`, looked for in order in the firmware's output. */
export class Expectations {
  private readonly missing: Buffer[];
  /** The end of the output, which could be the start of the next text. */
  private tail = Buffer.alloc(0);

  constructor(
    firmware: Firmware,
    private readonly texts: readonly string[],
  ) {
    this.missing = texts.map((text) => Buffer.from(text));
    if (texts.length > 0) firmware.onOutput((bytes) => this.look(bytes));
  }

  /** There are some, and all have been printed. */
  get met(): boolean {
    return this.texts.length > 0 && this.missing.length === 0;
  }

  /** The first that has not been printed. */
  get next(): string | undefined {
    return this.missing[0]?.toString();
  }

  private look(bytes: Uint8Array): void {
    let window = Buffer.concat([this.tail, bytes]);
    for (let text = this.missing[0]; text && window.includes(text); text = this.missing[0]) {
      window = window.subarray(window.indexOf(text) + text.length);
      this.missing.shift();
    }
    this.tail = window.subarray(-(this.missing[0]?.length ?? 1));
  }
}
