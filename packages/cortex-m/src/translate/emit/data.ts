import { NONE, Shift, type DataOp, type Operation } from '../../decode/operation';
import { Type, type Code } from '../../wasm/encoding';
import { i32, i64, local, select } from '../../wasm/instructions';
import { allFrom, carry } from '../flags';
import { FLAG_CARRY, FLAG_LEFT, FLAG_OVERFLOW, FLAG_RESULT, FLAG_RIGHT } from '../locals';
import { field, left, masked, not, plus, right, ZERO } from '../words';
import type { Writer } from '../writer';
import type { Emitters } from './emitters';

/** The second operand: an immediate, or a register shifted by a constant. */
export function operand(w: Writer, { rm, imm, shift, amount }: Operation): Code {
  if (rm === NONE) return i32.const(imm);
  const value = w.get(rm);
  if (shift === Shift.LSL || amount === 0) return left(value, amount);
  if (shift === Shift.LSR) return amount === 32 ? ZERO : right(value, amount);
  if (shift === Shift.ASR) return right(value, Math.min(amount, 31), true);
  if (shift === Shift.ROR) return i32.rotr(value, i32.const(amount));
  return i32.or(left(carry(w.known.flags), 31), right(value, 1));
}

function setResultFlags(w: Writer, result: Code, carryOut: Code | undefined): Code {
  w.emit(local.set(FLAG_RESULT, result));
  if (carryOut) w.emit(local.set(FLAG_CARRY, carryOut));
  w.setFlags(carryOut ? { nz: 'value', c: 'value' } : { nz: 'value' });
  return local.get(FLAG_RESULT);
}

function logical(w: Writer, i: Operation, result: Code): void {
  if (w.setsFlags) {
    const lastOut = i.shift === Shift.LSL ? 32 - i.amount : i.amount - 1;
    const immediateCarry = i.carry === NONE ? undefined : i32.const(i.carry);
    result = setResultFlags(w, result, i.amount ? field(w.get(i.rm), lastOut, 1) : immediateCarry);
  }
  if (i.rd !== NONE) w.set(i.rd, result);
}

function arithmetic(w: Writer, i: Operation, kind: 'sum' | 'difference', a: Code, b: Code): void {
  if (w.setsFlags) {
    // Either operand may be made from the old carry, so both are evaluated first.
    w.emit([a, local.set(FLAG_RIGHT, b), local.set(FLAG_LEFT, [])]);
    w.setFlags(allFrom(kind));
    [a, b] = [local.get(FLAG_LEFT), local.get(FLAG_RIGHT)];
  }
  const keepsAlignment = i.op !== 'rsb' && i.rn === i.rd && i.rm === NONE && i.imm % 4 === 0;
  if (i.rd !== NONE) w.set(i.rd, kind === 'sum' ? i32.add(a, b) : i32.sub(a, b), keepsAlignment);
}

function addWithCarry(w: Writer, i: Operation, second: Code): void {
  const [a, b] = [w.get(i.rn), w.keep(second)];
  const result = w.keep(i32.add(i32.add(a, b), carry(w.known.flags)));
  if (w.setsFlags) {
    setResultFlags(w, result, right(i32.or(i32.and(a, b), i32.and(i32.or(a, b), not(result))), 31));
    w.emit(local.set(FLAG_OVERFLOW, i32.and(i32.xor(a, result), i32.xor(b, result))));
    w.setFlags({ v: 'value' });
  }
  w.set(i.rd, result);
}

function shiftByRegister(w: Writer, i: Operation): void {
  const value = w.get(i.rn);
  const amount = w.keep(masked(w.get(i.rm), 0xff));
  const shifted = (by: Code) => {
    const inRange = i32.ltU(by, i32.const(32));
    if (i.shift === Shift.ROR) return i32.rotr(value, by);
    if (i.shift === Shift.ASR) return i32.shrS(value, select(inRange, by, i32.const(31)));
    return select(inRange, (i.shift === Shift.LSL ? i32.shl : i32.shrU)(value, by), ZERO);
  };
  if (!w.setsFlags) return w.set(i.rd, shifted(amount));
  const almost = shifted(plus(amount, -1));
  const lastOut = i.shift === Shift.LSL ? right(almost, 31) : masked(almost, 1);
  w.set(i.rd, setResultFlags(w, shifted(amount), select(amount, lastOut, carry(w.known.flags))));
}

/** Exchanges each run of bits under `mask` with the run above it. */
function swap(w: Writer, value: Code, mask: number, width: number): Code {
  return w.keep(i32.or(left(masked(value, mask), width), masked(right(value, width), mask)));
}

function reversedBytes(w: Writer, value: Code): Code {
  return w.keep(i32.rotr(swap(w, value, 0x00ff00ff, 8), i32.const(16)));
}

export function longProduct(w: Writer, i: Operation): Code {
  const extend = i.signed ? i64.extendS : i64.extendU;
  return i64.mul(extend(w.get(i.rn)), extend(w.get(i.rm)));
}

export function highWord(value: Code): Code {
  return i32.wrap(i64.shrU(value, i64.const(32)));
}

function setPair(w: Writer, i: Operation, value: Code): void {
  const kept = w.keep(value, Type.i64);
  w.set(i.rd, i32.wrap(kept));
  w.set(i.ra, highWord(kept));
}

/** RdHi:RdLo */
export function pairOf(w: Writer, { rd, ra }: Operation): Code {
  return i64.or(i64.extendU(w.get(rd)), i64.shl(i64.extendU(w.get(ra)), i64.const(32)));
}

/** Adds a 64-bit number to that pair. */
export function accumulate(w: Writer, i: Operation, value: Code): void {
  setPair(w, i, i64.add(pairOf(w, i), value));
}

export const dataEmitters: Emitters<DataOp> = {
  and: (w, i) => logical(w, i, i32.and(w.get(i.rn), operand(w, i))),
  tst: (w, i) => logical(w, i, i32.and(w.get(i.rn), operand(w, i))),
  bic: (w, i) => logical(w, i, i32.and(w.get(i.rn), not(operand(w, i)))),
  orr: (w, i) => logical(w, i, i32.or(w.get(i.rn), operand(w, i))),
  orn: (w, i) => logical(w, i, i32.or(w.get(i.rn), not(operand(w, i)))),
  eor: (w, i) => logical(w, i, i32.xor(w.get(i.rn), operand(w, i))),
  teq: (w, i) => logical(w, i, i32.xor(w.get(i.rn), operand(w, i))),
  mov: (w, i) => logical(w, i, operand(w, i)),
  mvn: (w, i) => logical(w, i, not(operand(w, i))),

  add: (w, i) => arithmetic(w, i, 'sum', w.get(i.rn), operand(w, i)),
  cmn: (w, i) => arithmetic(w, i, 'sum', w.get(i.rn), operand(w, i)),
  sub: (w, i) => arithmetic(w, i, 'difference', w.get(i.rn), operand(w, i)),
  cmp: (w, i) => arithmetic(w, i, 'difference', w.get(i.rn), operand(w, i)),
  rsb: (w, i) => arithmetic(w, i, 'difference', operand(w, i), w.get(i.rn)),
  adc: (w, i) => addWithCarry(w, i, operand(w, i)),
  sbc: (w, i) => addWithCarry(w, i, not(operand(w, i))),

  shift: shiftByRegister,
  movt: (w, i) => w.set(i.rd, i32.or(masked(w.get(i.rd), 0xffff), i32.const(i.imm))),
  extend(w, i) {
    const value = field(operand(w, i), 0, i.width, i.signed);
    w.set(i.rd, i.rn === NONE ? value : i32.add(w.get(i.rn), value));
  },
  bfi(w, i) {
    const mask = (2 ** i.width - 1) << i.amount;
    const kept = masked(w.get(i.rd), ~mask);
    w.set(i.rd, i.rn === NONE ? kept : i32.or(kept, masked(left(w.get(i.rn), i.amount), mask)));
  },
  bfx: (w, i) => w.set(i.rd, field(w.get(i.rn), i.amount, i.width, i.signed)),
  clz: (w, i) => w.set(i.rd, i32.clz(w.get(i.rm))),
  rev: (w, i) => w.set(i.rd, reversedBytes(w, w.get(i.rm))),
  rev16: (w, i) => w.set(i.rd, swap(w, w.get(i.rm), 0x00ff00ff, 8)),
  revsh: (w, i) => w.set(i.rd, i32.extend16S(swap(w, w.get(i.rm), 0x00ff00ff, 8))),
  rbit(w, i) {
    const nibbles = swap(w, reversedBytes(w, w.get(i.rm)), 0x0f0f0f0f, 4);
    w.set(i.rd, swap(w, swap(w, nibbles, 0x33333333, 2), 0x55555555, 1));
  },

  mul(w, i) {
    const product = i32.mul(w.get(i.rn), w.get(i.rm));
    if (i.ra === NONE) logical(w, i, product);
    else w.set(i.rd, (i.subtract ? i32.sub : i32.add)(w.get(i.ra), product));
  },
  mull: (w, i) => setPair(w, i, longProduct(w, i)),
  mlal: (w, i) => accumulate(w, i, longProduct(w, i)),
  umaal(w, i) {
    const addends = i64.add(i64.extendU(w.get(i.rd)), i64.extendU(w.get(i.ra)));
    setPair(w, i, i64.add(longProduct(w, i), addends));
  },
  div(w, i) {
    const [dividend, divisor] = [w.get(i.rn), w.get(i.rm)];
    // WebAssembly traps on a divisor of 0, and on the one overflow that -1 can cause.
    w.stopIf(i.signed ? i32.leU(plus(divisor, 1), i32.const(1)) : i32.eqz(divisor));
    w.set(i.rd, (i.signed ? i32.divS : i32.divU)(dividend, divisor));
  },
};
