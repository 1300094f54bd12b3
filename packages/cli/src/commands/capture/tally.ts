import type { CapturedFrame, CaptureFailure } from '@mcu/hal';
import { count } from '../../io/wording';

const FAILURE_NAMES = {
  sync: 'lost sync',
  dma: 'had a DMA error',
  length: 'had the wrong length',
  timeout: 'never ended',
};

/** Counts the frames of a capture, and measures their rate in simulated time. */
export class Tally {
  attempted = 0;
  captured = 0;
  /** The length of the last good frame. */
  bytes = 0;
  readonly failures: Record<CaptureFailure, number> = {
    overrun: 0,
    sync: 0,
    dma: 0,
    length: 0,
    timeout: 0,
  };
  private firstTime = 0;
  private lastTime = 0;

  /** @param plannedRate - Frames a second, if none is lost. One good frame has no other rate. */
  constructor(private readonly plannedRate: number) {}

  add({ failure, time, data }: CapturedFrame): void {
    this.attempted++;
    if (failure) {
      this.failures[failure]++;
      return;
    }
    if (this.captured++ === 0) this.firstTime = time;
    this.lastTime = time;
    this.bytes = data.length;
  }

  get framesPerSecond(): number {
    if (this.captured < 2) return (this.plannedRate * this.captured) / this.attempted;
    return (this.captured - 1) / (this.lastTime - this.firstTime);
  }

  describe(): string {
    const { overrun, ...others } = this.failures;
    const rest = Object.entries(others)
      .filter(([, frames]) => frames > 0)
      .map(([failure, frames]) => `, ${frames} ${FAILURE_NAMES[failure as keyof typeof others]}`);
    const frames = `${this.captured.toLocaleString('en-US')} of ${count(this.attempted, 'frame')}`;
    return `${frames} at ${formatRate(this.framesPerSecond)}, ${count(overrun, 'overrun')}${rest.join('')}`;
  }
}

export function formatRate(framesPerSecond: number): string {
  return `${Number(framesPerSecond.toPrecision(4))} frames/s`;
}
