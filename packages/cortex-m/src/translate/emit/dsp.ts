import { Lanes, NONE, type DspOp, type Operation } from '../../decode/operation';
import { Flag, GE } from '../../scratch';
import { Type, type Code } from '../../wasm/encoding';
import { i32, i64, select, when } from '../../wasm/instructions';
import { field, left, loadWord, masked, not, right, storeWord, ZERO } from '../words';
import type { Writer } from '../writer';
import { accumulate, highWord, operand } from './data';
import type { Emitters } from './emitters';

const half = (value: Code, top: boolean) => field(value, top ? 16 : 0, 16, true);
const pack = (low: Code, high: Code) => i32.or(masked(low, 0xffff), left(high, 16));
const addend = (w: Writer, i: Operation) => (i.ra === NONE ? ZERO : w.get(i.ra));
const setQIf = (condition: Code) => when(condition, storeWord(Flag.Q, i32.const(1)));

function product(w: Writer, i: Operation, topN: boolean, topM: boolean): Code {
  return i64.extendS(i32.mul(half(w.get(i.rn), topN), half(w.get(i.rm), topM)));
}

function dualProduct(w: Writer, i: Operation): Code {
  const combine = i.subtract ? i64.sub : i64.add;
  return combine(product(w, i, false, i.exchange), product(w, i, true, !i.exchange));
}

/** Adds the accumulator to a 64-bit value, and sets Q if the result does not fit a word. */
function setChecked(w: Writer, i: Operation, value: Code): void {
  const total = w.keep(i64.add(value, i64.extendS(addend(w, i))), Type.i64);
  w.emit(setQIf(i64.ne(total, i64.extendS(i32.wrap(total)))));
  w.set(i.rd, i32.wrap(total));
}

/** `value` is used several times. */
function clamp(value: Code, width: number, signed: boolean): Code {
  const limit = 2 ** (signed ? width - 1 : width);
  const [min, max] = [i32.const(signed ? -limit : 0), i32.const(limit - 1)];
  return select(i32.ltS(value, min), min, select(i32.gtS(value, max), max, value));
}

function saturate(w: Writer, i: Operation, value: Code): Code {
  const kept = w.keep(value);
  const result = w.keep(clamp(kept, i.width, i.signed));
  w.emit(storeWord(Flag.Q, i32.or(loadWord(Flag.Q), i32.ne(result, kept))));
  return result;
}

function addSaturating(w: Writer, a: Code, b: Code, subtract: boolean): Code {
  const total = w.keep((subtract ? i64.sub : i64.add)(i64.extendS(a), i64.extendS(b)), Type.i64);
  const overflows = w.keep(i64.ne(total, i64.extendS(i32.wrap(total))));
  w.emit(setQIf(overflows));
  return w.keep(
    select(overflows, i32.xor(highWord(total), i32.const(0x7fffffff)), i32.wrap(total)),
  );
}

function parallel(w: Writer, i: Operation): void {
  const { width, signed } = i;
  let result = ZERO;
  let greaterOrEqual = ZERO;
  for (let lowest = 0; lowest < 32; lowest += width) {
    const subtracts = i.subtract !== (i.exchange && lowest === 0);
    const a = field(w.get(i.rn), lowest, width, signed);
    const b = field(w.get(i.rm), i.exchange ? 16 - lowest : lowest, width, signed);
    let lane = w.keep((subtracts ? i32.sub : i32.add)(a, b));
    const reaches = i32.geS(lane, i32.const(signed || subtracts ? 0 : 1 << width));
    const bits = i32.const((width === 8 ? 1 : 3) << (lowest >> 3));
    greaterOrEqual = i32.or(greaterOrEqual, i32.mul(reaches, bits));
    if (i.imm === Lanes.Saturate) lane = clamp(lane, width, signed);
    else if (i.imm === Lanes.Halve) lane = right(lane, 1, true);
    result = i32.or(result, left(field(lane, 0, width), lowest));
  }
  if (i.imm === Lanes.Wrap) w.emit(storeWord(GE, greaterOrEqual));
  w.set(i.rd, result);
}

export const dspEmitters: Emitters<DspOp> = {
  sat: (w, i) => w.set(i.rd, saturate(w, i, operand(w, i))),
  sat16(w, i) {
    const low = saturate(w, i, half(w.get(i.rm), false));
    w.set(i.rd, pack(low, saturate(w, i, half(w.get(i.rm), true))));
  },
  qadd: (w, i) => w.set(i.rd, addSaturating(w, w.get(i.rm), w.get(i.rn), i.subtract)),
  qdadd(w, i) {
    const doubled = addSaturating(w, w.get(i.rn), w.get(i.rn), false);
    w.set(i.rd, addSaturating(w, w.get(i.rm), doubled, i.subtract));
  },

  parallel,
  sel(w, i) {
    // The first product moves each GE bit to the bottom of its byte, and the second fills the byte.
    const spread = masked(i32.mul(loadWord(GE), i32.const(0x00204081)), 0x01010101);
    const mask = w.keep(i32.mul(spread, i32.const(0xff)));
    w.set(i.rd, i32.or(i32.and(w.get(i.rn), mask), i32.and(w.get(i.rm), not(mask))));
  },
  pkh(w, i) {
    const mask = i.topN ? 0xffff0000 : 0xffff;
    w.set(i.rd, i32.or(masked(w.get(i.rn), mask), masked(operand(w, i), ~mask)));
  },
  extend16(w, i) {
    const value = w.keep(operand(w, i));
    const base = i.rn === NONE ? ZERO : w.get(i.rn);
    const lane = (lowest: number) =>
      i32.add(right(base, lowest), field(value, lowest, 8, i.signed));
    w.set(i.rd, pack(lane(0), lane(16)));
  },
  usada8(w, i) {
    let total = addend(w, i);
    for (let lowest = 0; lowest < 32; lowest += 8) {
      const [a, b] = [field(w.get(i.rn), lowest, 8), field(w.get(i.rm), lowest, 8)];
      total = i32.add(total, select(i32.ltU(a, b), i32.sub(b, a), i32.sub(a, b)));
    }
    w.set(i.rd, total);
  },

  smlaxy: (w, i) => setChecked(w, i, product(w, i, i.topN, i.topM)),
  smlad: (w, i) => setChecked(w, i, dualProduct(w, i)),
  smlawy(w, i) {
    const wide = i64.mul(i64.extendS(w.get(i.rn)), i64.extendS(half(w.get(i.rm), i.topM)));
    setChecked(w, i, i64.shrS(wide, i64.const(16)));
  },
  smlalxy: (w, i) => accumulate(w, i, product(w, i, i.topN, i.topM)),
  smlald: (w, i) => accumulate(w, i, dualProduct(w, i)),
  smmla(w, i) {
    const wide = i64.mul(i64.extendS(w.get(i.rn)), i64.extendS(w.get(i.rm)));
    const rounded = (i.subtract ? i64.sub : i64.add)(i64.const(i.imm >>> 0), wide);
    w.set(i.rd, i32.add(addend(w, i), highWord(rounded)));
  },
};
