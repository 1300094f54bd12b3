/** One for each pixel of the plot's width. */
const MAX_BINS = 860;

/** A signal of any length, kept as the lowest and the highest sample of each pixel. */
export class Envelope {
  readonly low: Float64Array;
  readonly high: Float64Array;
  private seen = 0;

  constructor(readonly frames: number) {
    const bins = Math.min(frames, MAX_BINS);
    this.low = new Float64Array(bins).fill(Infinity);
    this.high = new Float64Array(bins).fill(-Infinity);
  }

  static of(samples: Int16Array): Envelope {
    const envelope = new Envelope(samples.length);
    envelope.add(samples);
    return envelope;
  }

  get peak(): number {
    return Math.max(0, ...this.high, ...this.low.map((value) => -value));
  }

  add(samples: Int16Array): void {
    const { low, high, frames } = this;
    for (const sample of samples) {
      const bin = Math.floor((this.seen++ * low.length) / frames);
      if (sample < low[bin]!) low[bin] = sample;
      if (sample > high[bin]!) high[bin] = sample;
    }
  }
}
