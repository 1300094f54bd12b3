import { NONE, type DataOp } from '../decode/operation';
import { Abort } from '../exceptions/abort';
import { Flag } from '../scratch';
import {
  accumulate,
  carryOf,
  extend,
  logical,
  operand,
  productHigh,
  setsFlags,
  shifted,
  shiftedOut,
  sum,
} from './alu';
import type { Semantics } from './instruction';

function swapBytesInHalves(value: number): number {
  return ((value & 0x00ff00ff) << 8) | ((value >>> 8) & 0x00ff00ff);
}

function reverseBytes(value: number): number {
  const swapped = swapBytesInHalves(value);
  return (swapped << 16) | (swapped >>> 16);
}

/** Arithmetic, logic, bit fields and plain multiplication. */
export const dataSemantics: Semantics<DataOp> = {
  and: (c, i) => (c.r[i.rd] = logical(c, i, c.r[i.rn]! & operand(c.r, i))),
  bic: (c, i) => (c.r[i.rd] = logical(c, i, c.r[i.rn]! & ~operand(c.r, i))),
  orr: (c, i) => (c.r[i.rd] = logical(c, i, c.r[i.rn]! | operand(c.r, i))),
  orn: (c, i) => (c.r[i.rd] = logical(c, i, c.r[i.rn]! | ~operand(c.r, i))),
  eor: (c, i) => (c.r[i.rd] = logical(c, i, c.r[i.rn]! ^ operand(c.r, i))),
  mov: (c, i) => (c.r[i.rd] = logical(c, i, operand(c.r, i))),
  mvn: (c, i) => (c.r[i.rd] = logical(c, i, ~operand(c.r, i))),
  tst: (c, i) => logical(c, i, c.r[i.rn]! & operand(c.r, i)),
  teq: (c, i) => logical(c, i, c.r[i.rn]! ^ operand(c.r, i)),

  add: (c, i) => (c.r[i.rd] = sum(c, i, c.r[i.rn]!, operand(c.r, i), 0)),
  adc: (c, i) => (c.r[i.rd] = sum(c, i, c.r[i.rn]!, operand(c.r, i), c.r[Flag.C]!)),
  sub: (c, i) => (c.r[i.rd] = sum(c, i, c.r[i.rn]!, ~operand(c.r, i), 1)),
  sbc: (c, i) => (c.r[i.rd] = sum(c, i, c.r[i.rn]!, ~operand(c.r, i), c.r[Flag.C]!)),
  rsb: (c, i) => (c.r[i.rd] = sum(c, i, ~c.r[i.rn]!, operand(c.r, i), 1)),
  cmp: (c, i) => sum(c, i, c.r[i.rn]!, ~operand(c.r, i), 1),
  cmn: (c, i) => sum(c, i, c.r[i.rn]!, operand(c.r, i), 0),

  shift({ r, it }, i) {
    const value = r[i.rn]!;
    const amount = r[i.rm]! & 0xff;
    const result = amount === 0 ? value : shifted(value, i.shift, amount, 0);
    r[i.rd] = result;
    if (!setsFlags(i, it)) return;
    r[Flag.N] = r[Flag.Z] = result;
    if (amount !== 0) r[Flag.C] = shiftedOut(value, i.shift, amount);
  },
  movt: ({ r }, i) => (r[i.rd] = (r[i.rd]! & 0xffff) | i.imm),
  extend({ r }, i) {
    r[i.rd] = extend(operand(r, i), i.width, i.signed) + (i.rn === NONE ? 0 : r[i.rn]!);
  },
  bfi({ r }, i) {
    const mask = extend(-1, i.width, false) << i.amount;
    r[i.rd] = (r[i.rd]! & ~mask) | (i.rn === NONE ? 0 : (r[i.rn]! << i.amount) & mask);
  },
  bfx: ({ r }, i) => (r[i.rd] = extend(r[i.rn]! >> i.amount, i.width, i.signed)),
  clz: ({ r }, i) => (r[i.rd] = Math.clz32(r[i.rm]!)),
  rev: ({ r }, i) => (r[i.rd] = reverseBytes(r[i.rm]!)),
  rev16: ({ r }, i) => (r[i.rd] = swapBytesInHalves(r[i.rm]!)),
  revsh: ({ r }, i) => (r[i.rd] = reverseBytes(r[i.rm]!) >> 16),
  rbit({ r }, i) {
    let value = reverseBytes(r[i.rm]!);
    value = ((value & 0x0f0f0f0f) << 4) | ((value >>> 4) & 0x0f0f0f0f);
    value = ((value & 0x33333333) << 2) | ((value >>> 2) & 0x33333333);
    r[i.rd] = ((value & 0x55555555) << 1) | ((value >>> 1) & 0x55555555);
  },

  mul(core, i) {
    const { r } = core;
    const product = Math.imul(r[i.rn]!, r[i.rm]!);
    if (i.ra === NONE) r[i.rd] = logical(core, i, product);
    else r[i.rd] = i.subtract ? r[i.ra]! - product : r[i.ra]! + product;
  },
  mull({ r }, i) {
    const high = productHigh(r[i.rn]!, r[i.rm]!, i.signed);
    r[i.rd] = Math.imul(r[i.rn]!, r[i.rm]!);
    r[i.ra] = high;
  },
  mlal({ r }, i) {
    accumulate(r, i, Math.imul(r[i.rn]!, r[i.rm]!), productHigh(r[i.rn]!, r[i.rm]!, i.signed));
  },
  umaal({ r }, i) {
    const low = Math.imul(r[i.rn]!, r[i.rm]!);
    const high = productHigh(r[i.rn]!, r[i.rm]!, false);
    const partial = (low + r[i.rd]!) | 0;
    const carries = carryOf(low, r[i.rd]!) + carryOf(partial, r[i.ra]!);
    r[i.rd] = partial + r[i.ra]!;
    r[i.ra] = high + carries;
  },
  div({ r, system }, i) {
    if (r[i.rm] === 0 && system.trapsDivisionByZero) {
      throw new Abort('DIVBYZERO', 'an integer was divided by zero');
    }
    // An infinite quotient is stored as 0, which is what the instruction gives.
    r[i.rd] = i.signed ? r[i.rn]! / r[i.rm]! : (r[i.rn]! >>> 0) / (r[i.rm]! >>> 0);
  },
};
