import { DOUBLE, SINGLE } from './format';
import { FloatOperations } from './operations';
import { roundingOf, type Fpscr, type Rounding } from './status';

/**
 * The arithmetic of FPv4 and FPv5. It works in the CPU's own register file, because a JavaScript
 * number does not keep the bits of a NaN.
 */
export class FloatUnit {
  readonly single: FloatOperations;
  readonly double: FloatOperations;
  readonly #fpscr: Fpscr;

  /** S0 to S31 lie at `registersOffset`, which is a multiple of 8. */
  constructor(buffer: ArrayBuffer, registersOffset: number, fpscrOffset: number) {
    this.#fpscr = new Int32Array(buffer, fpscrOffset, 1);
    this.single = new FloatOperations(SINGLE, buffer, registersOffset, this.#fpscr);
    this.double = new FloatOperations(DOUBLE, buffer, registersOffset, this.#fpscr);
  }

  /** FPSCR.RMode */
  get rounding(): Rounding {
    return roundingOf(this.#fpscr);
  }

  singleToDouble(d: number, m: number): void {
    this.double.convertFrom(d, this.single, m);
  }

  doubleToSingle(d: number, m: number): void {
    this.single.convertFrom(d, this.double, m);
  }
}
