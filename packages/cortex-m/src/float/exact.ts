/**
 * The architecture's arithmetic on bit patterns, for every operand and mode. It is slow, and serves
 * the cases that the host's own arithmetic does not settle.
 */
import { bitLength, isNaNValue, type Format, type Unpacked } from './format';
import { DZC, IOC, Rounding, roundingOf, type Fpscr } from './status';

/** Enough bits below a quotient or a root for the widest format, its guard bit and a sticky bit. */
const EXTRA_BITS = 112;

/** FPAdd and FPSub. A subtraction leaves the sign of a NaN alone. */
export function add(format: Format, a: bigint, b: bigint, subtract: boolean, fpscr: Fpscr): bigint {
  const x = format.unpack(a, fpscr);
  const y = format.unpack(b, fpscr);
  return (
    format.propagateNaN([x, y], fpscr) ??
    sum(format, x, { ...y, negative: y.negative !== subtract }, fpscr)
  );
}

/** FPMul */
export function multiply(format: Format, a: bigint, b: bigint, fpscr: Fpscr): bigint {
  const x = format.unpack(a, fpscr);
  const y = format.unpack(b, fpscr);
  if (isZeroTimesInfinity(x, y)) return format.invalid(fpscr);
  return format.propagateNaN([x, y], fpscr) ?? pack(format, product(x, y), fpscr);
}

/** FPMulAdd: `addend + a * b`, rounded once. */
export function fusedMultiplyAdd(
  format: Format,
  addend: bigint,
  a: bigint,
  b: bigint,
  fpscr: Fpscr,
): bigint {
  const z = format.unpack(addend, fpscr);
  const x = format.unpack(a, fpscr);
  const y = format.unpack(b, fpscr);
  // An invalid product outranks a quiet NaN in the addend.
  if (isZeroTimesInfinity(x, y) && z.kind !== 'signalling') return format.invalid(fpscr);
  return format.propagateNaN([z, x, y], fpscr) ?? sum(format, z, product(x, y), fpscr);
}

/** FPDiv */
export function divide(format: Format, a: bigint, b: bigint, fpscr: Fpscr): bigint {
  const x = format.unpack(a, fpscr);
  const y = format.unpack(b, fpscr);
  const nan = format.propagateNaN([x, y], fpscr);
  if (nan !== undefined) return nan;
  const negative = x.negative !== y.negative;
  if (x.kind === y.kind && x.kind !== 'finite') return format.invalid(fpscr);
  if (x.kind === 'zero' || y.kind === 'infinity') return format.signed(negative, 0n);
  if (x.kind === 'infinity' || y.kind === 'zero') {
    if (x.kind === 'finite') fpscr[0]! |= DZC;
    return format.signed(negative, format.infinity);
  }
  const dividend = x.significand << BigInt(EXTRA_BITS);
  const quotient = (dividend / y.significand) | (dividend % y.significand === 0n ? 0n : 1n);
  const exponent = x.exponent - y.exponent - EXTRA_BITS;
  return format.round(negative, quotient, exponent, roundingOf(fpscr), fpscr);
}

/** FPSqrt */
export function squareRoot(format: Format, a: bigint, fpscr: Fpscr): bigint {
  const x = format.unpack(a, fpscr);
  const nan = format.propagateNaN([x], fpscr);
  if (nan !== undefined) return nan;
  if (x.negative && x.kind !== 'zero') return format.invalid(fpscr);
  if (x.kind !== 'finite') return pack(format, x, fpscr);
  const shift = EXTRA_BITS + (x.exponent & 1);
  const square = x.significand << BigInt(shift);
  // Newton's method, from above.
  let root = 1n << BigInt((bitLength(square) + 1) >> 1);
  while (root * root > square) root = (root + square / root) >> 1n;
  if (root * root !== square) root |= 1n;
  return format.round(false, root, (x.exponent - shift) / 2, roundingOf(fpscr), fpscr);
}

/** FPMaxNum and FPMinNum: a number beats a quiet NaN, and +0 is above -0. */
export function extremum(format: Format, a: bigint, b: bigint, max: boolean, fpscr: Fpscr): bigint {
  let x = format.unpack(a, fpscr);
  let y = format.unpack(b, fpscr);
  if (x.kind === 'quiet' && !isNaNValue(y)) x = y;
  if (y.kind === 'quiet' && !isNaNValue(x)) y = x;
  const nan = format.propagateNaN([x, y], fpscr);
  if (nan !== undefined) return nan;
  const first = pack(format, x, fpscr);
  const second = pack(format, y, fpscr);
  const rank = (bits: bigint) => (bits >= format.signBit ? format.signBit - 1n - bits : bits);
  return rank(first) > rank(second) === max ? first : second;
}

/** Between half, single and double precision. A NaN keeps the top of its payload. */
export function convert(from: Format, to: Format, bits: bigint, fpscr: Fpscr): bigint {
  const x = from.unpack(bits, fpscr);
  if (to.isAlternative(fpscr) && (isNaNValue(x) || x.kind === 'infinity')) {
    fpscr[0]! |= IOC;
    return to.signed(x.negative, x.kind === 'infinity' ? to.signBit - 1n : 0n);
  }
  const significand = x.significand << BigInt(to.fractionBits - from.fractionBits);
  return to.propagateNaN([{ ...x, significand }], fpscr) ?? pack(to, x, fpscr);
}

function isZeroTimesInfinity(x: Unpacked, y: Unpacked): boolean {
  return (
    (x.kind === 'zero' && y.kind === 'infinity') || (x.kind === 'infinity' && y.kind === 'zero')
  );
}

function product(x: Unpacked, y: Unpacked): Unpacked {
  return {
    kind: x.kind === 'finite' ? y.kind : x.kind,
    negative: x.negative !== y.negative,
    significand: x.significand * y.significand,
    exponent: x.exponent + y.exponent,
  };
}

function sum(format: Format, x: Unpacked, y: Unpacked, fpscr: Fpscr): bigint {
  if (x.kind === y.kind && x.kind !== 'finite' && x.negative === y.negative) {
    return pack(format, x, fpscr);
  }
  if (x.kind === 'infinity' && y.kind === 'infinity') return format.invalid(fpscr);
  if (x.kind === 'infinity' || y.kind === 'infinity') {
    return pack(format, x.kind === 'infinity' ? x : y, fpscr);
  }
  const exponent = Math.min(x.exponent, y.exponent);
  const aligned = (term: Unpacked) =>
    (term.negative ? -term.significand : term.significand) << BigInt(term.exponent - exponent);
  const total = aligned(x) + aligned(y);
  const rounding = roundingOf(fpscr);
  if (total === 0n) return format.signed(rounding === Rounding.Down, 0n);
  return format.round(total < 0n, total < 0n ? -total : total, exponent, rounding, fpscr);
}

function pack(format: Format, x: Unpacked, fpscr: Fpscr): bigint {
  if (x.kind === 'finite') {
    return format.round(x.negative, x.significand, x.exponent, roundingOf(fpscr), fpscr);
  }
  return format.signed(x.negative, x.kind === 'zero' ? 0n : format.infinity);
}
