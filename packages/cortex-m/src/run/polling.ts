import type { Core } from '../core';

/** So many reads of registers in a row, with nothing done about them, make a polling loop. */
const POLLING_READS = 16;
/** A loop that has not read its register for this long has ended. */
const PATIENCE_CYCLES = 2000;

/** Notices when firmware is spinning on a register, to tell the user which. */
export class Polling {
  /** Reads without an effect since the last access that had one, or the last pause. */
  reads = 0;
  private address = 0;
  private value = 0;
  private pc = 0;
  private cycle = 0;
  private exception = 0;

  constructor(private readonly core: Core) {}

  get register(): { address: number; value: number; pc: number } | undefined {
    const { address, value, pc } = this;
    const recent = this.core.port.scheduler.now - this.cycle <= PATIENCE_CYCLES;
    return recent && this.reads >= POLLING_READS ? { address, value, pc: pc >>> 0 } : undefined;
  }

  noteRead(address: number, value: number): void {
    const { pc, time, port } = this.core;
    // A handler that interrupts the loop neither ends it nor takes its place.
    if (
      this.reads >= POLLING_READS &&
      port.nvic.state.current !== this.exception &&
      this.register
    ) {
      return;
    }
    if (time.now - this.cycle > PATIENCE_CYCLES) this.reads = 0;
    this.reads++;
    this.address = address;
    this.value = value;
    this.pc = pc;
    this.exception = port.nvic.state.current;
    this.cycle = time.now;
  }

  /** An idle loop has been skipped, with the reads that it would have made. */
  noteSkip(reads: number, cycles: number): void {
    this.reads += reads;
    if (reads > 0) this.cycle += cycles;
  }

  /** A register was written, or a read changed one. */
  interrupt(): void {
    if (this.core.port.nvic.state.current === this.exception) this.reads = 0;
  }
}
