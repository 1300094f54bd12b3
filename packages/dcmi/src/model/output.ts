import type { DmaRequest, Line, PeripheralContext, RegisterBank } from '@mcu/core';
import { dcmiRegisters } from '../registers';

const { RIS, IER, MIS, ICR, DR } = dcmiRegisters;

/** The DCMI's side towards the chip: flags, interrupt, FIFO and DMA request. */
export class Output {
  readonly request: DmaRequest;
  readonly fifoWords: number;
  private readonly interrupt: Line;
  /** The FIFO, oldest first. While it is empty, DR repeats the last word read. */
  private readonly state: { fifo: number[] };

  constructor(
    context: PeripheralContext,
    private readonly bank: RegisterBank,
  ) {
    this.fifoWords = Number(context.features.fifoWords);
    this.state = context.state(() => ({ fifo: [] }));
    this.interrupt = context.interrupt();
    this.request = context.dmaRequest('DCMI');

    bank.on(IER, { write: () => this.setFlags(bank.read(RIS)) });
    bank.on(ICR, { write: (written) => this.setFlags(bank.read(RIS) & ~written) });
    bank.on(DR, {
      read: (last) => this.state.fifo[0] ?? last,
      readChanges: () => !this.empty,
      afterRead: () => {
        if (this.empty) return;
        bank.write(DR, this.state.fifo.shift()!);
        if (this.empty) this.request.set(false);
      },
    });
  }

  get empty(): boolean {
    return this.state.fifo.length === 0;
  }

  raise(event: number): void {
    this.setFlags(this.bank.read(RIS) | event);
  }

  /** False if the FIFO has no room. */
  put(word: number): boolean {
    if (this.state.fifo.length >= this.fifoWords) return false;
    this.state.fifo.push(word);
    this.request.set(true);
    return true;
  }

  /** Hands words to the DMA at once, as if each had passed through the empty FIFO. */
  putBurst(bytes: Uint8Array): void {
    const at = bytes.length - 4;
    this.request.push(bytes);
    this.bank.write(
      DR,
      bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16) | (bytes[at + 3]! << 24),
    );
  }

  flush(): void {
    this.state.fifo.length = 0;
    this.request.set(false);
  }

  private setFlags(flags: number): void {
    const enabled = flags & this.bank.read(IER);
    this.bank.write(RIS, flags);
    this.bank.write(MIS, enabled);
    this.interrupt.set(enabled !== 0);
  }
}
