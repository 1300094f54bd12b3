/** A USART, UART or LPUART, seen from the other end of its wires. That end always has the same format. */
export interface UsartPort {
  /** `USART2` */
  readonly name: string;
  /** Bits a second as now configured; 0 while it is off or has no clock. */
  readonly baudRate: number;
  /** Whether a frame from the chip is on the line. */
  readonly transmitting: boolean;
  /**
   * Sends to the chip, back to back at its baud rate, from when its receiver is on.
   * Text goes as UTF-8; a `Uint16Array` carries 9-bit words.
   */
  send(data: string | Uint8Array | Uint16Array): void;
  /** Calls `listener` as each word from the chip ends, until the returned function is called. */
  listen(listener: UsartListener): () => void;
}

/** Told of a word, without its parity bit, and the seconds since power-on. */
export type UsartListener = (word: number, time: number) => void;
