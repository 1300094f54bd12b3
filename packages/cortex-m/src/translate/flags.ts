import { Flag } from '../scratch';
import type { Code } from '../wasm/encoding';
import { i32, i64, local, select, when } from '../wasm/instructions';
import {
  FLAG_CARRY,
  FLAG_LEFT,
  FLAG_OVERFLOW,
  FLAG_PENDING,
  FLAG_RESULT,
  FLAG_RIGHT,
} from './locals';
import { field, isNegative, left, loadWord, masked, not, storeWord, ZERO } from './words';

/**
 * Where a flag is to be found. An instruction that sets flags only keeps its operands in locals;
 * the flags are computed when a condition tests them or when they must be stored.
 * - `stored`: in its word of memory.
 * - `value`: in its own local.
 * - `sum`, `difference`: it follows from adding or subtracting FLAG_LEFT and FLAG_RIGHT.
 * - `bits`: at the top of FLAG_LEFT, as in APSR.
 * - `either`: `difference` if FLAG_PENDING is 1, else `stored`. A loop that ends in a comparison
 *   starts so, and need not store the flags on each turn.
 */
export type FlagSource = 'stored' | 'value' | 'sum' | 'difference' | 'bits' | 'either';

/** N and Z always change together. */
export type FlagGroup = 'nz' | 'c' | 'v';
export type Flags = Readonly<Record<FlagGroup, FlagSource>>;
export const FLAG_GROUPS: readonly FlagGroup[] = ['nz', 'c', 'v'];

export const allFrom = (source: FlagSource): Flags => ({ nz: source, c: source, v: source });

const a = /* @__PURE__ */ local.get(FLAG_LEFT);
const b = /* @__PURE__ */ local.get(FLAG_RIGHT);

const pending = /* @__PURE__ */ local.get(FLAG_PENDING);

function either(flag: (flags: Flags) => Code): Code {
  return select(pending, flag(allFrom('difference')), flag(allFrom('stored')));
}

function result(source: FlagSource): Code {
  if (source === 'value') return local.get(FLAG_RESULT);
  return source === 'sum' ? i32.add(a, b) : i32.sub(a, b);
}

// These give words in the form that memory holds them in.

function negativeWord({ nz }: Flags): Code {
  if (nz === 'either') return either(negativeWord);
  return nz === 'stored' ? loadWord(Flag.N) : nz === 'bits' ? a : result(nz);
}

function zeroWord({ nz }: Flags): Code {
  if (nz === 'either') return either(zeroWord);
  return nz === 'stored' ? loadWord(Flag.Z) : nz === 'bits' ? masked(not(a), 1 << 30) : result(nz);
}

export function carry({ c }: Flags): Code {
  if (c === 'either') return either(carry);
  if (c === 'sum') return i32.ltU(result(c), a);
  if (c === 'difference') return i32.geU(a, b);
  return c === 'stored' ? loadWord(Flag.C) : c === 'bits' ? field(a, 29, 1) : local.get(FLAG_CARRY);
}

function overflowWord({ v }: Flags): Code {
  if (v === 'either') return either(overflowWord);
  if (v === 'sum') return i32.and(i32.xor(a, result(v)), i32.xor(b, result(v)));
  if (v === 'difference') return i32.and(i32.xor(a, result(v)), i32.xor(a, b));
  return v === 'stored' ? loadWord(Flag.V) : v === 'bits' ? left(a, 3) : local.get(FLAG_OVERFLOW);
}

export function storeFlag(flags: Flags, group: FlagGroup): Code {
  if (flags[group] === 'stored') return [];
  if (flags[group] === 'either') return when(pending, storeFlag(allFrom('difference'), group));
  if (group === 'c') return storeWord(Flag.C, carry(flags));
  if (group === 'v') return storeWord(Flag.V, overflowWord(flags));
  if (flags.nz === 'bits') return [storeWord(Flag.Z, zeroWord(flags)), storeWord(Flag.N, a)];
  // N's word follows Z's, so one store of the extended result sets both.
  return i64.store(ZERO, 4 * Flag.Z, i64.extendS(result(flags.nz)));
}

export function storeFlags(flags: Flags): Code {
  return FLAG_GROUPS.map((group) => storeFlag(flags, group));
}

/** After a subtraction, most conditions are a plain comparison of its operands. */
// prettier-ignore
const COMPARISONS = [
  i32.eq, i32.ne, i32.geU, i32.ltU, undefined, undefined, undefined, undefined,
  i32.gtU, i32.leU, i32.geS, i32.ltS, i32.gtS, i32.leS,
];

/** 1 if a condition other than AL holds, else 0. */
export function conditionHolds(flags: Flags, condition: number): Code {
  const compare = flags.nz === 'difference' && COMPARISONS[condition];
  if (compare) return compare(a, b);
  if (condition & 1) return i32.eqz(conditionHolds(flags, condition - 1));
  const notZero = () => i32.ne(zeroWord(flags), ZERO);
  const notLess = () => i32.geS(i32.xor(negativeWord(flags), overflowWord(flags)), ZERO);
  switch (condition >> 1) {
    case 0:
      return i32.eqz(zeroWord(flags));
    case 1:
      return carry(flags);
    case 2:
      return isNegative(negativeWord(flags));
    case 3:
      return isNegative(overflowWord(flags));
    case 4:
      return i32.and(carry(flags), notZero());
    case 5:
      return notLess();
    default:
      return i32.and(notLess(), notZero());
  }
}
