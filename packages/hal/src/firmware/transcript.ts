import { UsageError } from '@mcu/core';
import type { Cpu } from '@mcu/cortex-m';
import type { UsartPort } from '@mcu/usart';

/** Told of the firmware's output, and where it came from: `itm`, `semihosting` or a UART's name. */
export type OutputListener = (bytes: Uint8Array, source: string) => void;

/** The transcript keeps at least this many of its latest characters. */
const KEPT_CHARACTERS = 4 * 2 ** 20;
const PIECES_PER_JOIN = 1024;
/** How far back from new output a regular expression can reach. */
const PATTERN_REACH = 4096;

/** All that the firmware prints, as one text in the order of arrival. */
export class Transcript {
  private joined = '';
  /** A string that grew a character at a time would take some 30 bytes for each. */
  private pieces: string[] = [];
  /** How many characters at its end no search has used up. */
  private unread = 0;
  private listeners: { readonly listener: OutputListener }[] = [];
  private onText: ((piece: string) => void) | undefined;

  constructor(cpu: Cpu, uarts: readonly UsartPort[], chosen: readonly string[] | undefined) {
    const known = ['itm', 'semihosting', ...uarts.map(({ name }) => name)];
    const sources = (chosen ?? known).map((name) => {
      const source = known.find((other) => other.toLowerCase() === name.toLowerCase());
      if (source) return source;
      throw new UsageError(
        'bad-console',
        `This chip has no console named "${name}". It has ${known.join(', ')}.`,
      );
    });
    // A character may come in pieces, with another source's output between them.
    const decoders = new Map<string, InstanceType<typeof TextDecoder>>();
    const take: OutputListener = (bytes, source) => {
      if (!sources.includes(source)) return;
      if (!decoders.has(source)) decoders.set(source, new TextDecoder());
      this.append(decoders.get(source)!.decode(bytes, { stream: true }));
      for (const { listener } of this.listeners) listener(bytes, source);
    };
    cpu.onConsole(take);
    for (const uart of uarts) uart.listen((word) => take(Uint8Array.of(word), uart.name));
  }

  get text(): string {
    this.join();
    return this.joined;
  }

  listen(listener: OutputListener): () => void {
    const entry = { listener };
    this.listeners = [...this.listeners, entry];
    return () => {
      this.listeners = this.listeners.filter((other) => other !== entry);
    };
  }

  /**
   * Looks for `pattern` in the unread text, and in what arrives during `wait`, which is given a test
   * of whether it is found. A match uses up the text to its end.
   */
  search(pattern: string | RegExp, wait: (found: () => boolean) => void): string[] | undefined {
    const isText = typeof pattern === 'string';
    const expression = isText
      ? new RegExp(pattern.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'))
      : new RegExp(pattern.source, pattern.flags.replace(/[gy]/g, ''));
    const reach = isText ? pattern.length : PATTERN_REACH;
    // Searching only a window keeps the cost of a byte the same however much came before it.
    let window = '';
    let match: RegExpExecArray | undefined;
    const look = (piece: string) => {
      if (match) return;
      window = window.slice(-reach) + piece;
      match = expression.exec(window) ?? undefined;
      if (match) this.unread = window.length - match.index - match[0].length;
    };
    look(this.unread > 0 ? this.text.slice(-this.unread) : '');
    this.onText = look;
    try {
      wait(() => match !== undefined);
    } finally {
      this.onText = undefined;
    }
    return match && [...match];
  }

  private append(piece: string): void {
    if (this.pieces.push(piece) === PIECES_PER_JOIN) this.join();
    this.unread += piece.length;
    this.onText?.(piece);
  }

  private join(): void {
    const text = this.joined + this.pieces.join('');
    this.joined = text.length > 2 * KEPT_CHARACTERS ? text.slice(-KEPT_CHARACTERS) : text;
    this.pieces = [];
  }
}
