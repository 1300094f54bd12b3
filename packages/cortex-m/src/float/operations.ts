import * as exact from './exact';
import { HALF, SINGLE, type Format } from './format';
import { isModerate, productError, roundToInteger, roundToOdd, sumError } from './host';
import { FZ, IDC, IOC, IXC, RMODE, Rounding, type Fpscr } from './status';

// FPSCR.NZCV after a comparison.
const LESS = 0x8;
const EQUAL = 0x6;
const GREATER = 0x2;
const UNORDERED = 0x3;

/**
 * The arithmetic instructions of one precision. `d`, `n` and `m` are register numbers.
 *
 * Each tries the host's arithmetic first, which is right when rounding is to nearest and the result
 * is an ordinary number; all that remains is to learn whether it was exact. Other cases go to `exact`.
 */
export class FloatOperations {
  readonly #format: Format;
  readonly #isSingle: boolean;
  readonly #values: Float32Array | Float64Array;
  readonly #words: Uint32Array;
  readonly #pairs: BigUint64Array;
  readonly #fpscr: Fpscr;
  readonly #minNormal: number;

  constructor(format: Format, buffer: ArrayBuffer, registersOffset: number, fpscr: Fpscr) {
    this.#format = format;
    this.#isSingle = format === SINGLE;
    this.#values = this.#isSingle
      ? new Float32Array(buffer, registersOffset, 32)
      : new Float64Array(buffer, registersOffset, 16);
    this.#words = new Uint32Array(buffer, registersOffset, 32);
    this.#pairs = new BigUint64Array(buffer, registersOffset, 16);
    this.#fpscr = fpscr;
    this.#minNormal = this.#isSingle ? 2 ** -126 : 2 ** -1022;
  }

  bits(n: number): bigint {
    return this.#isSingle ? BigInt(this.#words[n]!) : this.#pairs[n]!;
  }

  setBits(d: number, bits: bigint): void {
    if (this.#isSingle) this.#words[d] = Number(bits);
    else this.#pairs[d] = bits;
  }

  add(d: number, n: number, m: number): void {
    if (this.#store(d, this.#hostSum(this.#operand(n), this.#operand(m)))) return;
    this.setBits(d, exact.add(this.#format, this.bits(n), this.bits(m), false, this.#fpscr));
  }

  subtract(d: number, n: number, m: number): void {
    if (this.#store(d, this.#hostSum(this.#operand(n), -this.#operand(m)))) return;
    this.setBits(d, exact.add(this.#format, this.bits(n), this.bits(m), true, this.#fpscr));
  }

  multiply(d: number, n: number, m: number): void {
    if (this.#store(d, this.#hostProduct(this.#operand(n), this.#operand(m)))) return;
    this.setBits(d, exact.multiply(this.#format, this.bits(n), this.bits(m), this.#fpscr));
  }

  /** VNMUL negates after rounding, even a NaN. */
  negatedMultiply(d: number, n: number, m: number): void {
    this.multiply(d, n, m);
    this.#words[this.#isSingle ? d : 2 * d + 1]! ^= 0x80000000;
  }

  /** VMLA and its kin, which round the product before they add. */
  multiplyAccumulate(
    d: number,
    n: number,
    m: number,
    negateProduct: boolean,
    negateAddend: boolean,
  ): void {
    const z = this.#operand(d);
    const p = this.#hostProduct(this.#operand(n), this.#operand(m));
    if (this.#store(d, this.#hostSum(negateAddend ? -z : z, negateProduct ? -p : p))) return;
    const product = exact.multiply(this.#format, this.bits(n), this.bits(m), this.#fpscr);
    const addend = this.#negated(this.bits(d), negateAddend);
    const term = this.#negated(product, negateProduct);
    this.setBits(d, exact.add(this.#format, addend, term, false, this.#fpscr));
  }

  /** VFMA and its kin, which round once. */
  fusedMultiplyAdd(
    d: number,
    n: number,
    m: number,
    negateProduct: boolean,
    negateAddend: boolean,
  ): void {
    const z = this.#operand(d);
    const x = this.#operand(n);
    const result = this.#hostFused(negateAddend ? -z : z, negateProduct ? -x : x, this.#operand(m));
    if (this.#store(d, result)) return;
    const addend = this.#negated(this.bits(d), negateAddend);
    const factor = this.#negated(this.bits(n), negateProduct);
    this.setBits(
      d,
      exact.fusedMultiplyAdd(this.#format, addend, factor, this.bits(m), this.#fpscr),
    );
  }

  divide(d: number, n: number, m: number): void {
    const x = this.#operand(n);
    const y = this.#operand(m);
    const quotient = this.#narrow(x / y);
    if (this.#store(d, this.#checkedByProduct(quotient, y, x))) return;
    this.setBits(d, exact.divide(this.#format, this.bits(n), this.bits(m), this.#fpscr));
  }

  squareRoot(d: number, m: number): void {
    const x = this.#operand(m);
    const root = this.#narrow(Math.sqrt(x));
    if (this.#store(d, this.#checkedByProduct(root, root, x))) return;
    this.setBits(d, exact.squareRoot(this.#format, this.bits(m), this.#fpscr));
  }

  maxNumber(d: number, n: number, m: number): void {
    if (this.#store(d, Math.max(this.#flushed(n), this.#flushed(m)))) return;
    this.setBits(d, exact.extremum(this.#format, this.bits(n), this.bits(m), true, this.#fpscr));
  }

  minNumber(d: number, n: number, m: number): void {
    if (this.#store(d, Math.min(this.#flushed(n), this.#flushed(m)))) return;
    this.setBits(d, exact.extremum(this.#format, this.bits(n), this.bits(m), false, this.#fpscr));
  }

  /** VCMP, or with `signalQuietNaN` VCMPE. The result is in FPSCR.NZCV. */
  compare(n: number, m: number, signalQuietNaN: boolean): void {
    if (!this.#order(this.#flushed(n), this.#flushed(m))) {
      if (signalQuietNaN || this.#signals(n) || this.#signals(m)) this.#fpscr[0]! |= IOC;
    }
  }

  compareWithZero(n: number, signalQuietNaN: boolean): void {
    if (!this.#order(this.#flushed(n), 0) && (signalQuietNaN || this.#signals(n))) {
      this.#fpscr[0]! |= IOC;
    }
  }

  /** VRINT. Only VRINTX has `signalInexact`. */
  roundToIntegral(d: number, m: number, rounding: Rounding, signalInexact: boolean): void {
    const x = this.#flushed(m);
    const result = roundToInteger(x, rounding);
    if (!this.#store(d, result)) {
      this.setBits(d, exact.convert(this.#format, this.#format, this.bits(m), this.#fpscr));
    } else if (signalInexact && result !== x) this.#fpscr[0]! |= IXC;
  }

  /** FPToFixed: saturated to `bits`, then extended to a signed 32-bit number. A NaN gives 0. */
  toFixed(
    m: number,
    bits: number,
    fractionBits: number,
    unsigned: boolean,
    rounding: Rounding,
  ): number {
    const scaled = this.#flushed(m) * powerOfTwo(fractionBits);
    const integer = roundToInteger(scaled, rounding);
    const limit = powerOfTwo(unsigned ? bits : bits - 1);
    const result = Math.min(Math.max(integer, unsigned ? 0 : -limit), limit - 1);
    if (result !== integer) this.#fpscr[0]! |= IOC;
    else if (integer !== scaled) this.#fpscr[0]! |= IXC;
    return result | 0;
  }

  /** FixedToFP, of an integer that the caller has read as signed or unsigned. */
  fromFixed(d: number, value: number, fractionBits: number, rounding: Rounding): void {
    const scaled = value / powerOfTwo(fractionBits);
    const nearest = this.#narrow(scaled);
    if (nearest === scaled || rounding === Rounding.Nearest) {
      this.#values[d] = nearest;
      if (nearest !== scaled) this.#fpscr[0]! |= IXC;
      return;
    }
    const magnitude = BigInt(Math.abs(value));
    this.setBits(d, this.#format.round(value < 0, magnitude, -fractionBits, rounding, this.#fpscr));
  }

  fromHalf(d: number, half: number): void {
    this.setBits(d, exact.convert(HALF, this.#format, BigInt(half & 0xffff), this.#fpscr));
  }

  toHalf(m: number): number {
    return Number(exact.convert(this.#format, HALF, this.bits(m), this.#fpscr));
  }

  /** Register `m` of the other precision, converted. */
  convertFrom(d: number, source: FloatOperations, m: number): void {
    const x = source.#operand(m);
    const result = this.#narrow(x);
    if (this.#store(d, x === 0 ? x : this.#ordinary(result, result !== x))) return;
    this.setBits(d, exact.convert(source.#format, this.#format, source.bits(m), this.#fpscr));
  }

  /** An operand as FPUnpack reads it. */
  #flushed(n: number): number {
    const value = this.#values[n]!;
    if (!(this.#fpscr[0]! & FZ) || !(Math.abs(value) < this.#minNormal) || value === 0) {
      return value;
    }
    this.#fpscr[0]! |= IDC;
    return value * 0;
  }

  /** An operand for the host's arithmetic. Here and below, NaN means that the host cannot tell. */
  #operand(n: number): number {
    return this.#fpscr[0]! & RMODE ? NaN : this.#flushed(n);
  }

  #store(d: number, result: number): boolean {
    if (Number.isNaN(result)) return false;
    this.#values[d] = result;
    return true;
  }

  /** Rounding to double first does no harm to one operation on singles: it has over twice the bits. */
  #narrow(value: number): number {
    return this.#isSingle ? Math.fround(value) : value;
  }

  /** Accepts a result that has neither overflowed nor underflowed. */
  #ordinary(result: number, inexact: boolean): number {
    const magnitude = Math.abs(result);
    if (!(magnitude > this.#minNormal && magnitude < Infinity)) return NaN;
    if (inexact) this.#fpscr[0]! |= IXC;
    return result;
  }

  #hostSum(x: number, y: number): number {
    const sum = this.#narrow(x + y);
    // Taking the larger operand back out of a sum is always exact.
    return sum === 0 ? sum : this.#ordinary(sum, sum - x !== y || sum - y !== x);
  }

  #hostProduct(x: number, y: number): number {
    const product = x * y;
    if (x === 0 || y === 0) return product;
    if (this.#isSingle) {
      return this.#ordinary(Math.fround(product), Math.fround(product) !== product);
    }
    if (this.#fpscr[0]! & IXC) return this.#ordinary(product, true);
    if (!isModerate(x) || !isModerate(y)) return NaN;
    return this.#ordinary(product, productError(x, y, product) !== 0);
  }

  /** A quotient or a root is exact if multiplying gives the operand back. */
  #checkedByProduct(result: number, factor: number, operand: number): number {
    if (operand === 0) return result;
    const product = result * factor;
    if (this.#isSingle || product !== operand || this.#fpscr[0]! & IXC) {
      return this.#ordinary(result, product !== operand);
    }
    if (!isModerate(result) || !isModerate(factor)) return NaN;
    return this.#ordinary(result, productError(result, factor, product) !== 0);
  }

  #hostFused(z: number, x: number, y: number): number {
    const product = x * y;
    if (x === 0 || y === 0) return this.#hostSum(z, product);
    const sum = product + z;
    const lostBySum = sumError(product, z, sum);
    if (this.#isSingle) {
      const odd = roundToOdd(sum, lostBySum);
      return sum === 0 ? sum : this.#ordinary(Math.fround(odd), Math.fround(odd) !== odd);
    }
    if (!isModerate(x) || !isModerate(y) || !isModerate(z)) return NaN;
    const lostByProduct = productError(x, y, product);
    const tail = lostBySum + lostByProduct;
    const lostByTail = sumError(lostBySum, lostByProduct, tail);
    const odd = roundToOdd(tail, lostByTail);
    const result = sum + odd;
    if (result === 0) return result;
    return this.#ordinary(result, lostByTail !== 0 || sumError(sum, odd, result) !== 0);
  }

  /** Sets FPSCR.NZCV. False if an operand is a NaN. */
  #order(x: number, y: number): boolean {
    const flags = x < y ? LESS : x > y ? GREATER : x === y ? EQUAL : UNORDERED;
    this.#fpscr[0] = (this.#fpscr[0]! & 0x0fffffff) | (flags << 28);
    return flags !== UNORDERED;
  }

  #signals(n: number): boolean {
    return this.#format.unpack(this.bits(n), this.#fpscr).kind === 'signalling';
  }

  #negated(bits: bigint, negate: boolean): bigint {
    return negate ? bits ^ this.#format.signBit : bits;
  }
}

/** For an exponent from 0 to 32. `**` is a library call. */
function powerOfTwo(exponent: number): number {
  return exponent === 32 ? 0x100000000 : (1 << exponent) >>> 0;
}
