import type { TransferFunction } from '@mcu/hal';
import { Q15_ONE } from '../../formats/signal';

/** A decaying output is cut off here, before it reaches the slow subnormal numbers. */
const NEGLIGIBLE = 1e-100;

/** One section in double precision, with its history. */
class ExactSection {
  private readonly b: Float64Array;
  private readonly a: Float64Array;
  private inputs: Float64Array;
  private outputs: Float64Array;

  constructor({ b, a }: TransferFunction) {
    this.b = Float64Array.from(b);
    this.a = Float64Array.from(a);
    this.inputs = new Float64Array(b.length - 1);
    this.outputs = new Float64Array(a.length - 1);
  }

  filter(samples: Float64Array): Float64Array {
    const { b, a } = this;
    const [p, q] = [b.length - 1, a.length - 1];
    const x = new Float64Array(p + samples.length);
    const y = new Float64Array(q + samples.length);
    x.set(this.inputs);
    x.set(samples, p);
    y.set(this.outputs);
    for (let n = 0; n < samples.length; n++) {
      let sum = 0;
      for (let k = 0; k <= p; k++) sum += b[k]! * x[n + p - k]!;
      for (let k = 1; k <= q; k++) sum -= a[k]! * y[n + q - k]!;
      y[n + q] = Math.abs(sum) < NEGLIGIBLE ? 0 : sum;
    }
    this.inputs = x.slice(samples.length);
    this.outputs = y.slice(samples.length);
    return y.subarray(q);
  }
}

/** The FMAC's error, in q1.15 steps. */
export interface ErrorFigures {
  readonly maxLsb: number;
  readonly rmsLsb: number;
  readonly meanLsb: number;
  /** The exact output over the error. Not finite where either is 0. */
  readonly signalToErrorDb: number;
}

/** Holds the FMAC's output against the design, run in double precision on the unrounded input. */
export class Comparison {
  private readonly channels: ExactSection[][];
  private count = 0;
  private largest = 0;
  private errorSum = 0;
  private errorEnergy = 0;
  private signalEnergy = 0;

  constructor(cascade: readonly TransferFunction[], channelCount: number) {
    this.channels = Array.from({ length: channelCount }, () =>
      cascade.map((section) => new ExactSection(section)),
    );
  }

  get figures(): ErrorFigures {
    return {
      maxLsb: this.largest,
      rmsLsb: Math.sqrt(this.errorEnergy / this.count),
      meanLsb: this.errorSum / this.count,
      signalToErrorDb: 10 * Math.log10(this.signalEnergy / this.errorEnergy),
    };
  }

  add(channel: number, input: Float64Array, output: Int16Array): void {
    const exact = this.channels[channel]!.reduce(
      (samples, section) => section.filter(samples),
      input,
    );
    for (let n = 0; n < exact.length; n++) {
      const wanted = exact[n]! * Q15_ONE;
      const error = output[n]! - wanted;
      this.largest = Math.max(this.largest, Math.abs(error));
      this.errorSum += error;
      this.errorEnergy += error * error;
      this.signalEnergy += wanted * wanted;
    }
    this.count += exact.length;
  }
}
