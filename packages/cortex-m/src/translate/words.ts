import type { Code } from '../wasm/encoding';
import { i32 } from '../wasm/instructions';

// Shorthand that all emitters use.

export const ZERO: Code = /* @__PURE__ */ i32.const(0);

/** A word of `scratch.ts`. */
export const loadWord = (word: number): Code => i32.load(ZERO, 4 * word);
export const storeWord = (word: number, value: Code): Code => i32.store(ZERO, 4 * word, value);

export const plus = (a: Code, constant: number): Code =>
  constant === 0 ? a : i32.add(a, i32.const(constant));
export const masked = (a: Code, mask: number): Code => i32.and(a, i32.const(mask));
export const not = (a: Code): Code => i32.xor(a, i32.const(-1));
export const isNegative = (a: Code): Code => i32.ltS(a, ZERO);
export const left = (a: Code, bits: number): Code => (bits === 0 ? a : i32.shl(a, i32.const(bits)));
export const right = (a: Code, bits: number, signed = false): Code =>
  bits === 0 ? a : (signed ? i32.shrS : i32.shrU)(a, i32.const(bits));

/** `width` bits from bit `lowest` on, extended to a word. */
export function field(a: Code, lowest: number, width: number, signed = false): Code {
  if (lowest + width === 32) return right(a, lowest, signed);
  if (!signed) return masked(right(a, lowest), 2 ** width - 1);
  if (width === 8 || width === 16) {
    return (width === 8 ? i32.extend8S : i32.extend16S)(right(a, lowest));
  }
  return right(left(a, 32 - lowest - width), 32 - width, true);
}
