/**
 * A stretch of cycles in which no event is due, so that an engine need only count down. An
 * instruction starts if `left` is above 0, and may overdraw it.
 */
export class Slice {
  left = 0;
  private end = 0;

  /** The CPU's time, which runs ahead of the scheduler's. */
  get now(): number {
    return this.end - this.left;
  }

  open(now: number, cycles: number): void {
    this.end = now + cycles;
    this.left = cycles | 0;
  }

  /** Ends it with the instruction that is executing. */
  cut(): void {
    this.end -= this.left;
    this.left = 0;
  }

  endAt(cycle: number): void {
    this.open(cycle, 0);
  }
}
