import { Lanes, NONE, type DspOp, type Operation } from '../decode/operation';
import { Flag, GE } from '../scratch';
import { accumulate, carryOf, clamp, extend, operand, productHigh, saturate } from './alu';
import type { Semantics } from './instruction';

const half = (value: number, top: boolean) => (top ? value >> 16 : (value << 16) >> 16);
const pack = (low: number, high: number) => (low & 0xffff) | (high << 16);
const addend = (r: Int32Array, i: Operation) => (i.ra === NONE ? 0 : r[i.ra]!);
const halvesProduct = (r: Int32Array, i: Operation) =>
  half(r[i.rn]!, i.topN) * half(r[i.rm]!, i.topM);

/** The sum or the difference of the products of the bottom halves and of the top halves. */
function dualProduct(r: Int32Array, i: Operation): number {
  const bottom = half(r[i.rn]!, false) * half(r[i.rm]!, i.exchange);
  const top = half(r[i.rn]!, true) * half(r[i.rm]!, !i.exchange);
  return i.subtract ? bottom - top : bottom + top;
}

/** Stores a result that wraps, and sets Q if it does. */
function storeChecked(r: Int32Array, rd: number, result: number): void {
  if (result !== (result | 0)) r[Flag.Q] = 1;
  r[rd] = result;
}

function accumulateSigned(r: Int32Array, i: Operation, value: number): void {
  accumulate(r, i, value | 0, value < 0 ? -1 : 0);
}

function addSaturating(r: Int32Array, i: Operation, term: number): void {
  r[i.rd] = saturate(r, i.subtract ? r[i.rm]! - term : r[i.rm]! + term, 32, true);
}

/** Saturation, the parallel instructions, and the multiplications of the DSP extension. */
export const dspSemantics: Semantics<DspOp> = {
  sat: ({ r }, i) => (r[i.rd] = saturate(r, operand(r, i), i.width, i.signed)),
  sat16({ r }, i) {
    const low = saturate(r, half(r[i.rm]!, false), i.width, i.signed);
    r[i.rd] = pack(low, saturate(r, half(r[i.rm]!, true), i.width, i.signed));
  },
  qadd: ({ r }, i) => addSaturating(r, i, r[i.rn]!),
  qdadd: ({ r }, i) => addSaturating(r, i, saturate(r, 2 * r[i.rn]!, 32, true)),

  parallel({ r }, i) {
    const { width, signed } = i;
    let result = 0;
    let greaterOrEqual = 0;
    for (let lowest = 0; lowest < 32; lowest += width) {
      const subtracts = i.subtract !== (i.exchange && lowest === 0);
      const a = extend(r[i.rn]! >> lowest, width, signed);
      const b = extend(r[i.rm]! >> (i.exchange ? 16 - lowest : lowest), width, signed);
      let lane = subtracts ? a - b : a + b;
      if (lane >= (signed || subtracts ? 0 : 1 << width)) {
        greaterOrEqual |= (width === 8 ? 1 : 3) << (lowest >> 3);
      }
      if (i.imm === Lanes.Saturate) lane = clamp(lane, width, signed);
      else if (i.imm === Lanes.Halve) lane >>= 1;
      result |= extend(lane, width, false) << lowest;
    }
    r[i.rd] = result;
    if (i.imm === Lanes.Wrap) r[GE] = greaterOrEqual;
  },
  sel({ r }, i) {
    let mask = 0;
    for (let byte = 0; byte < 4; byte++) if ((r[GE]! >> byte) & 1) mask |= 0xff << (8 * byte);
    r[i.rd] = (r[i.rn]! & mask) | (r[i.rm]! & ~mask);
  },
  pkh({ r }, i) {
    const mask = i.topN ? 0xffff0000 : 0xffff;
    r[i.rd] = (r[i.rn]! & mask) | (operand(r, i) & ~mask);
  },
  extend16({ r }, i) {
    const value = operand(r, i);
    const base = i.rn === NONE ? 0 : r[i.rn]!;
    const low = base + extend(value, 8, i.signed);
    r[i.rd] = pack(low, (base >> 16) + extend(value >> 16, 8, i.signed));
  },
  usada8({ r }, i) {
    let total = addend(r, i);
    for (let lowest = 0; lowest < 32; lowest += 8) {
      total += Math.abs(((r[i.rn]! >> lowest) & 0xff) - ((r[i.rm]! >> lowest) & 0xff));
    }
    r[i.rd] = total;
  },

  smlaxy: ({ r }, i) => storeChecked(r, i.rd, halvesProduct(r, i) + addend(r, i)),
  smlad: ({ r }, i) => storeChecked(r, i.rd, dualProduct(r, i) + addend(r, i)),
  smlawy({ r }, i) {
    const product = r[i.rn]! * half(r[i.rm]!, i.topM);
    storeChecked(r, i.rd, Math.floor(product / 0x10000) + addend(r, i));
  },
  smlalxy: ({ r }, i) => accumulateSigned(r, i, halvesProduct(r, i)),
  smlald: ({ r }, i) => accumulateSigned(r, i, dualProduct(r, i)),
  smmla({ r }, i) {
    const low = Math.imul(r[i.rn]!, r[i.rm]!);
    const high = productHigh(r[i.rn]!, r[i.rm]!, true);
    r[i.rd] = i.subtract
      ? addend(r, i) - high - Number(i.imm >>> 0 < low >>> 0)
      : addend(r, i) + high + carryOf(low, i.imm);
  },
};
