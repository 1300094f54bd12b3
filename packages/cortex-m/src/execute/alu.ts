import type { Core } from '../core';
import { NONE, Shift, type Operation } from '../decode/operation';
import { Flag } from '../scratch';

/** ConditionPassed */
export function holds(r: Int32Array, condition: number): boolean {
  let result: boolean;
  switch (condition >> 1) {
    case 0:
      result = r[Flag.Z] === 0;
      break;
    case 1:
      result = r[Flag.C] === 1;
      break;
    case 2:
      result = r[Flag.N]! < 0;
      break;
    case 3:
      result = r[Flag.V]! < 0;
      break;
    case 4:
      result = r[Flag.C] === 1 && r[Flag.Z] !== 0;
      break;
    case 5:
      result = (r[Flag.N]! ^ r[Flag.V]!) >= 0;
      break;
    case 6:
      result = (r[Flag.N]! ^ r[Flag.V]!) >= 0 && r[Flag.Z] !== 0;
      break;
    default:
      return true;
  }
  return result !== ((condition & 1) === 1);
}

/** ITAdvance */
export function advanceIt(it: number): number {
  return it & 7 ? (it & 0xe0) | ((it << 1) & 0x1f) : 0;
}

export function setsFlags(i: Operation, it: number): boolean {
  return i.setsFlags > (it === 0 ? 0 : 1);
}

/** Shift. `amount` is from 1 to 255. */
export function shifted(value: number, type: number, amount: number, carry: number): number {
  switch (type) {
    case Shift.LSL:
      return amount < 32 ? value << amount : 0;
    case Shift.LSR:
      return amount < 32 ? (value >>> amount) | 0 : 0;
    case Shift.ASR:
      return value >> (amount < 32 ? amount : 31);
    case Shift.ROR:
      return (value >>> amount) | (value << -amount);
    default:
      return (carry << 31) | (value >>> 1);
  }
}

/** The last bit that the same shift pushes out. */
export function shiftedOut(value: number, type: number, amount: number): number {
  if (type === Shift.LSL) return amount <= 32 ? (value >>> (32 - amount)) & 1 : 0;
  if (amount <= 32 || type === Shift.ROR) return (value >>> (amount - 1)) & 1;
  return type === Shift.ASR ? value >>> 31 : 0;
}

/** The second operand: an immediate, or a register shifted by a constant. */
export function operand(r: Int32Array, i: Operation): number {
  if (i.rm === NONE) return i.imm;
  return i.amount === 0 ? r[i.rm]! : shifted(r[i.rm]!, i.shift, i.amount, r[Flag.C]!);
}

/** The result of a logical instruction, whose carry comes from its second operand. */
export function logical(core: Core, i: Operation, result: number): number {
  if (setsFlags(i, core.it)) {
    const { r } = core;
    r[Flag.N] = r[Flag.Z] = result;
    if (i.amount !== 0) r[Flag.C] = shiftedOut(r[i.rm]!, i.shift, i.amount);
    else if (i.carry !== NONE) r[Flag.C] = i.carry;
  }
  return result;
}

/** AddWithCarry. A subtraction adds the complement. */
export function sum(core: Core, i: Operation, a: number, b: number, carry: number): number {
  const result = (a + b + carry) | 0;
  if (setsFlags(i, core.it)) {
    const { r } = core;
    r[Flag.N] = r[Flag.Z] = result;
    r[Flag.C] = ((a & b) | ((a | b) & ~result)) >>> 31;
    r[Flag.V] = (a ^ result) & (b ^ result);
  }
  return result;
}

export function clamp(value: number, width: number, signed: boolean): number {
  const limit = 2 ** (signed ? width - 1 : width);
  return Math.max(signed ? -limit : 0, Math.min(value, limit - 1));
}

/** Clamps, and sets Q if that changes the value. */
export function saturate(r: Int32Array, value: number, width: number, signed: boolean): number {
  const result = clamp(value, width, signed);
  if (result !== value) r[Flag.Q] = 1;
  return result;
}

export function extend(value: number, width: number, signed: boolean): number {
  const moved = value << (32 - width);
  return signed ? moved >> (32 - width) : (moved >>> (32 - width)) | 0;
}

/** The high word of a 64-bit product. */
export function productHigh(a: number, b: number, signed: boolean): number {
  const middle = (a >>> 16) * (b & 0xffff) + (a & 0xffff) * (b >>> 16);
  const carried = Math.floor((middle + (((a & 0xffff) * (b & 0xffff)) >>> 16)) / 0x10000);
  const high = ((a >>> 16) * (b >>> 16) + carried) | 0;
  return signed ? (high - ((a >> 31) & b) - ((b >> 31) & a)) | 0 : high;
}

/** The carry out of the sum of two words. */
export function carryOf(a: number, b: number): number {
  return ((a & b) | ((a | b) & ~(a + b))) >>> 31;
}

/** Adds a 64-bit number to the pair RdHi:RdLo. */
export function accumulate(r: Int32Array, i: Operation, low: number, high: number): void {
  const before = r[i.rd]!;
  const upper = r[i.ra]! + high + carryOf(before, low);
  r[i.rd] = before + low;
  r[i.ra] = upper;
}
