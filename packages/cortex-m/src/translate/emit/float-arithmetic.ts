import { Rounding } from '../../float';
import { Type, type Code } from '../../wasm/encoding';
import { call, f32, f64, i32, i64, type FloatInstructions } from '../../wasm/instructions';
import { Service } from '../services';
import { masked } from '../words';
import type { Writer } from '../writer';
import { checkResult, noteInexact, whileExact } from './float-checks';

// Operands here are used several times, so they must be in locals.

const TRUE = /* @__PURE__ */ i32.const(1);

export const isZero = (f: FloatInstructions, x: Code): Code => f.eq(x, f.const(0));
export const widened = (f: FloatInstructions, x: Code): Code => (f === f32 ? f64.promote(x) : x);

/** Taking the larger operand back out of a sum is always exact. */
function sumIsInexact(f: FloatInstructions, a: Code, b: Code, sum: Code): Code {
  return i32.or(f.ne(f.sub(sum, a), b), f.ne(f.sub(sum, b), a));
}

export function add(w: Writer, f: FloatInstructions, a: Code, b: Code): Code {
  const sum = w.keep(f.add(a, b), f.type);
  checkResult(w, f, sum, TRUE);
  noteInexact(w, sumIsInexact(f, a, b, sum));
  return sum;
}

/** Sets IXC unless `a * b` is exactly `expected`. A double holds any product of two singles. */
function noteProduct(w: Writer, f: FloatInstructions, a: Code, b: Code, expected: Code): void {
  if (f === f32) {
    return noteInexact(w, f64.ne(f64.mul(widened(f, a), widened(f, b)), widened(f, expected)));
  }
  whileExact(w, () => {
    const error = w.keep(call(Service.fused, a, b, f64.neg(expected)), Type.f64);
    w.stopIf(f64.ne(error, error));
    noteInexact(w, f64.ne(error, f64.const(0)));
  });
}

export function multiply(w: Writer, f: FloatInstructions, a: Code, b: Code): Code {
  const product = w.keep(f.mul(a, b), f.type);
  checkResult(w, f, product, i32.or(isZero(f, a), isZero(f, b)));
  noteProduct(w, f, a, b, product);
  return product;
}

export function divide(w: Writer, f: FloatInstructions, a: Code, b: Code): Code {
  const quotient = w.keep(f.div(a, b), f.type);
  checkResult(w, f, quotient, i32.and(isZero(f, a), f.lt(f.abs(b), f.const(Infinity))));
  noteProduct(w, f, quotient, b, a);
  return quotient;
}

export function squareRoot(w: Writer, f: FloatInstructions, a: Code): Code {
  const root = w.keep(f.sqrt(a), f.type);
  checkResult(w, f, root, TRUE);
  noteProduct(w, f, root, root, a);
  return root;
}

export function fusedMultiplyAdd(w: Writer, f: FloatInstructions, a: Code, b: Code, c: Code): Code {
  if (f === f64) {
    const result = w.keep(call(Service.fused, a, b, c), Type.f64);
    checkResult(w, f64, result, TRUE);
    return result;
  }
  const product = w.keep(f64.mul(f64.promote(a), f64.promote(b)), Type.f64);
  const addend = w.keep(f64.promote(c), Type.f64);
  const sum = w.keep(f64.add(product, addend), Type.f64);
  // Rounding twice goes wrong only if the first time lands exactly between two singles.
  const droppedBits = masked(i32.wrap(i64.reinterpret(sum)), 0x1fffffff);
  const inexact = sumIsInexact(f64, product, addend, sum);
  w.when(i32.eq(droppedBits, i32.const(0x10000000)), () => w.stopIf(inexact));
  const result = w.keep(f32.demote(sum), Type.f32);
  checkResult(w, f32, result, isZero(f64, sum));
  noteInexact(w, i32.or(inexact, f64.ne(f64.promote(result), sum)));
  return result;
}

/** Of a double. */
export function roundToInteger(x: Code, rounding: Rounding): Code {
  if (rounding !== Rounding.Away) {
    return [f64.nearest, f64.ceil, f64.floor, f64.trunc][rounding]!(x);
  }
  // The double just below a half carries every half upwards, and nothing less.
  return f64.trunc(f64.add(x, f64.copysign(f64.const(0.5 - 2 ** -54), x)));
}
