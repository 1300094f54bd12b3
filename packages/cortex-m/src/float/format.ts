import { AHP, DN, FZ, IDC, IOC, IXC, OFC, Rounding, UFC, type Fpscr } from './status';

/** A number taken apart. A finite one is `significand * 2 ** exponent`; a NaN keeps its fraction. */
export interface Unpacked {
  readonly kind: 'zero' | 'finite' | 'infinity' | 'quiet' | 'signalling';
  readonly negative: boolean;
  readonly significand: bigint;
  readonly exponent: number;
}

/** Whether it is a NaN of either kind. */
export function isNaNValue({ kind }: Unpacked): boolean {
  return kind === 'quiet' || kind === 'signalling';
}

/** An IEEE 754 binary format, with the architecture's rules for reading and rounding it. */
export class Format {
  readonly signBit: bigint;
  readonly infinity: bigint;
  readonly defaultNaN: bigint;
  private readonly hiddenBit: bigint;
  private readonly quietBit: bigint;
  /** The exponent of a denormal's last bit. */
  private readonly leastExponent: number;
  private readonly isHalf: boolean;

  constructor(
    exponentBits: number,
    readonly fractionBits: number,
  ) {
    this.signBit = 1n << BigInt(exponentBits + fractionBits);
    this.hiddenBit = 1n << BigInt(fractionBits);
    this.quietBit = this.hiddenBit >> 1n;
    this.infinity = this.signBit - this.hiddenBit;
    this.defaultNaN = this.infinity | this.quietBit;
    this.leastExponent = 2 - 2 ** (exponentBits - 1) - fractionBits;
    this.isHalf = exponentBits === 5;
  }

  signed(negative: boolean, magnitude: bigint): bigint {
    return negative ? magnitude | this.signBit : magnitude;
  }

  /** The alternative half precision has no infinity and no NaN, and so twice the range. */
  isAlternative(fpscr: Fpscr): boolean {
    return this.isHalf && (fpscr[0]! & AHP) !== 0;
  }

  /** FPUnpack */
  unpack(bits: bigint, fpscr: Fpscr): Unpacked {
    const negative = bits >= this.signBit;
    const magnitude = bits & (this.signBit - 1n);
    let significand = bits & (this.hiddenBit - 1n);
    let exponent = this.leastExponent;
    let kind: Unpacked['kind'] = 'finite';
    if (magnitude >= this.infinity && !this.isAlternative(fpscr)) {
      kind = significand === 0n ? 'infinity' : significand & this.quietBit ? 'quiet' : 'signalling';
    } else if (magnitude >= this.hiddenBit) {
      significand |= this.hiddenBit;
      exponent += Number(magnitude >> BigInt(this.fractionBits)) - 1;
    } else if (magnitude === 0n || this.flushes(fpscr)) {
      if (magnitude !== 0n) fpscr[0]! |= IDC;
      kind = 'zero';
      significand = 0n;
    }
    return { kind, negative, significand, exponent };
  }

  /** The result of an invalid operation. */
  invalid(fpscr: Fpscr): bigint {
    fpscr[0]! |= IOC;
    return this.defaultNaN;
  }

  /** FPProcessNaNs: the first signalling NaN wins, then the first quiet one. */
  propagateNaN(operands: readonly Unpacked[], fpscr: Fpscr): bigint | undefined {
    const nan = operands.find(({ kind }) => kind === 'signalling') ?? operands.find(isNaNValue);
    if (!nan) return undefined;
    if (nan.kind === 'signalling') fpscr[0]! |= IOC;
    if (fpscr[0]! & DN) return this.defaultNaN;
    return this.signed(nan.negative, this.defaultNaN | nan.significand);
  }

  /**
   * FPRound, of a value that is not zero. If the caller has cut bits off, it keeps two more than the
   * format holds and sets the last one.
   */
  round(
    negative: boolean,
    significand: bigint,
    exponent: number,
    rounding: Rounding,
    fpscr: Fpscr,
  ): bigint {
    const normalExponent = exponent + bitLength(significand) - 1 - this.fractionBits;
    // Arm detects tininess before rounding.
    const tiny = normalExponent < this.leastExponent;
    if (tiny && this.flushes(fpscr)) {
      fpscr[0]! |= UFC;
      return this.signed(negative, 0n);
    }
    const lastExponent = Math.max(normalExponent, this.leastExponent);
    const shift = BigInt(lastExponent - exponent);
    let kept = significand >> shift;
    const lost = significand - (kept << shift);
    if (lost !== 0n) {
      const half = 1n << (shift - 1n);
      const up =
        rounding === Rounding.Nearest
          ? lost > half || (lost === half && (kept & 1n) === 1n)
          : roundsOutward(rounding, negative);
      if (up) kept++;
    }
    // The hidden bit, and a carry out of the fraction, add to the exponent field.
    const magnitude = BigInt(lastExponent - this.leastExponent) * this.hiddenBit + kept;
    if (this.isAlternative(fpscr)) {
      if (magnitude >= this.signBit) {
        fpscr[0]! |= IOC;
        return this.signed(negative, this.signBit - 1n);
      }
    } else if (magnitude >= this.infinity) {
      fpscr[0]! |= OFC | IXC;
      const toInfinity = rounding === Rounding.Nearest || roundsOutward(rounding, negative);
      return this.signed(negative, toInfinity ? this.infinity : this.infinity - 1n);
    }
    if (lost !== 0n) fpscr[0]! |= tiny ? UFC | IXC : IXC;
    return this.signed(negative, magnitude);
  }

  /** Flush-to-zero never applies to half precision. */
  private flushes(fpscr: Fpscr): boolean {
    return !this.isHalf && (fpscr[0]! & FZ) !== 0;
  }
}

function roundsOutward(rounding: Rounding, negative: boolean): boolean {
  return rounding === (negative ? Rounding.Down : Rounding.Up);
}

/** The number of bits in a positive integer. */
export function bitLength(value: bigint): number {
  const digits = value.toString(16);
  return 4 * digits.length + 28 - Math.clz32(parseInt(digits[0]!, 16));
}

/** binary16 */
export const HALF = /* @__PURE__ */ new Format(5, 10);
/** binary32 */
export const SINGLE = /* @__PURE__ */ new Format(8, 23);
/** binary64 */
export const DOUBLE = /* @__PURE__ */ new Format(11, 52);
