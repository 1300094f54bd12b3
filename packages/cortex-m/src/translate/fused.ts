import { IXC } from '../float/status';
import { FPSCR } from '../scratch';
import { Type, type Code } from '../wasm/encoding';
import { f64, i32, i64, local, returnWith, select, when } from '../wasm/instructions';
import type { FunctionSpec, Signature } from '../wasm/module';
import { loadWord, masked, storeWord } from './words';

export const FUSED: Signature = { parameters: [Type.f64, Type.f64, Type.f64], results: [Type.f64] };

/**
 * `a * b + c` in double precision with one rounding, which WebAssembly lacks. The product and the
 * sums are kept with their errors, and the errors are rounded to odd (Boldo and Melquiond). It sets
 * FPSCR.IXC as needed, and gives NaN where an overflow or an underflow may have lost an error.
 */
export function fusedMultiplyAdd(): FunctionSpec {
  const body: Code[] = [];
  const locals: Type[] = [];
  const keep = (value: Code) => {
    const index = FUSED.parameters.length + locals.push(Type.f64) - 1;
    body.push(local.set(index, value));
    return local.get(index);
  };
  const zero = f64.const(0);
  const [a, b, c] = [local.get(0), local.get(1), local.get(2)];

  /** Knuth's TwoSum */
  const sumError = (x: Code, y: Code, sum: Code) => {
    const partOfY = keep(f64.sub(sum, x));
    return keep(f64.add(f64.sub(x, f64.sub(sum, partOfY)), f64.sub(y, partOfY)));
  };
  /** Veltkamp's split into halves whose products are exact. */
  const split = (x: Code) => {
    const scaled = keep(f64.mul(x, f64.const(2 ** 27 + 1)));
    const high = keep(f64.sub(scaled, f64.sub(scaled, x)));
    return [high, keep(f64.sub(x, high))] as const;
  };

  const product = keep(f64.mul(a, b));
  const mayUnderflow = f64.lt(f64.abs(product), f64.const(2 ** -900));
  const neitherIsZero = i32.and(f64.ne(a, zero), f64.ne(b, zero));
  body.push(when(mayUnderflow, when(neitherIsZero, returnWith(f64.const(NaN)))));
  const sum = keep(f64.add(product, c));
  const [[aHigh, aLow], [bHigh, bLow]] = [split(a), split(b)];
  const partials = [f64.mul(aHigh, bLow), f64.mul(aLow, bHigh), f64.mul(aLow, bLow)];
  const lostByProduct = keep(
    partials.reduce((total, part) => f64.add(total, part), f64.sub(f64.mul(aHigh, bHigh), product)),
  );
  const lostBySum = sumError(product, c, sum);
  const tail = keep(f64.add(lostBySum, lostByProduct));
  // Only a tail of very few bits can land the result exactly between two doubles.
  const isLong = i32.wrap(i64.reinterpret(tail));
  body.push(when(isLong, when(masked(loadWord(FPSCR), IXC), returnWith(f64.add(sum, tail)))));
  body.push(when(f64.eq(tail, zero), returnWith(sum)));

  const lostByTail = sumError(lostBySum, lostByProduct, tail);
  const bits = i64.reinterpret(tail);
  const towardsZero = i64.shrS(i64.xor(bits, i64.reinterpret(lostByTail)), i64.const(63));
  const odd = f64.reinterpret(i64.or(i64.add(bits, towardsZero), i64.const(1)));
  const rounded = keep(select(f64.eq(lostByTail, zero), tail, odd));
  const result = keep(f64.add(sum, rounded));
  body.push(when(f64.ne(result, result), returnWith(result)));
  const inexact = i32.or(f64.ne(lostByTail, zero), f64.ne(sumError(sum, rounded, result), zero));
  body.push(when(inexact, storeWord(FPSCR, i32.or(loadWord(FPSCR), i32.const(IXC)))), result);
  return { name: 'fused', signature: FUSED, locals, body };
}
