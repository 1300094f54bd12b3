import { alignedPc, bits, immediateShift, isSet, unlessPc } from './fields';
import { NONE, PC, SetsFlags, Shift, UNDEFINED, type Decoded, type Op } from './operation';

// In all 32-bit decoders, `first` and `second` are the instruction's two halfwords.

// prettier-ignore
const DATA_OPS: readonly (Op | undefined)[] = [
  'and', 'bic', 'orr', 'orn', 'eor', undefined, undefined, undefined,
  'add', undefined, 'adc', 'sbc', undefined, 'sub', 'rsb', undefined,
];
const WITHOUT_RESULT: Partial<Record<Op, Op>> = { and: 'tst', eor: 'teq', add: 'cmn', sub: 'cmp' };
const WITHOUT_FIRST_OPERAND: Partial<Record<Op, Op>> = { orr: 'mov', orn: 'mvn' };

const imm5 = (second: number) => (bits(second, 14, 12) << 2) | bits(second, 7, 6);
const imm12 = (first: number, second: number) =>
  (bits(first, 10, 10) << 11) | (bits(second, 14, 12) << 8) | bits(second, 7, 0);

/** The part that the immediate and the shifted-register forms share. */
function dataProcessing(first: number, second: number): Decoded {
  const op = DATA_OPS[bits(first, 8, 5)];
  if (!op) return UNDEFINED;
  const rn = bits(first, 3, 0);
  const rd = bits(second, 11, 8);
  const setsFlags = isSet(first, 4) ? SetsFlags.Always : SetsFlags.Never;
  const comparison = rd === PC && setsFlags && WITHOUT_RESULT[op];
  if (comparison) return { op: comparison, rn, setsFlags };
  const move = rn === PC && WITHOUT_FIRST_OPERAND[op];
  return move ? { op: move, rd, setsFlags } : { op, rd, rn, setsFlags };
}

/** A5.3.1, with ThumbExpandImm_C */
export function modifiedImmediate(first: number, second: number): Decoded {
  const code = imm12(first, second);
  if (code < 0x400) {
    const pattern = [1, 0x00010001, 0x01000100, 0x01010101][code >> 8]!;
    return { ...dataProcessing(first, second), imm: Math.imul(code & 0xff, pattern) };
  }
  const imm = (0x80 | (code & 0x7f)) << (32 - (code >> 7));
  return { ...dataProcessing(first, second), imm, carry: imm >>> 31 };
}

/** A5.3.11 */
export function shiftedRegister(first: number, second: number): Decoded {
  if (isSet(second, 15)) return UNDEFINED;
  const operand = { rm: bits(second, 3, 0), ...immediateShift(bits(second, 5, 4), imm5(second)) };
  if (bits(first, 8, 5) !== 0b0110) return { ...dataProcessing(first, second), ...operand };
  if (isSet(first, 4) || isSet(second, 4)) return UNDEFINED;
  const topN = isSet(second, 5);
  return { op: 'pkh', rd: bits(second, 11, 8), rn: bits(first, 3, 0), topN, ...operand };
}

/** A5.3.3 */
export function plainImmediate(first: number, second: number, address: number): Decoded {
  const rn = bits(first, 3, 0);
  const rd = bits(second, 11, 8);
  const imm = imm12(first, second);
  const amount = imm5(second);
  const top = bits(second, 4, 0);
  const signed = !isSet(first, 7);
  switch (bits(first, 8, 4)) {
    case 0b00000:
      return rn === PC
        ? { op: 'mov', rd, imm: alignedPc(address) + imm }
        : { op: 'add', rd, rn, imm };
    case 0b01010:
      return rn === PC
        ? { op: 'mov', rd, imm: alignedPc(address) - imm }
        : { op: 'sub', rd, rn, imm };
    case 0b00100:
      return { op: 'mov', rd, imm: (rn << 12) | imm };
    case 0b01100:
      return { op: 'movt', rd, imm: ((rn << 12) | imm) << 16 };
    case 0b10000:
    case 0b10010:
    case 0b11000:
    case 0b11010: {
      const shift = isSet(first, 5) ? Shift.ASR : Shift.LSL;
      if (shift === Shift.ASR && amount === 0) {
        return { op: 'sat16', rd, rm: rn, signed, width: (top & 15) + Number(signed) };
      }
      return { op: 'sat', rd, rm: rn, shift, amount, signed, width: top + Number(signed) };
    }
    case 0b10100:
    case 0b11100:
      return amount + top > 31 ? UNDEFINED : { op: 'bfx', rd, rn, amount, width: top + 1, signed };
    case 0b10110:
      if (top < amount) return UNDEFINED;
      return { op: 'bfi', rd, rn: unlessPc(rn), amount, width: top - amount + 1 };
    default:
      return UNDEFINED;
  }
}

/** A5.3.12 */
export function registerOperands(first: number, second: number): Decoded {
  if (bits(second, 15, 12) !== 0b1111) return UNDEFINED;
  const rn = bits(first, 3, 0);
  const rd = bits(second, 11, 8);
  const rm = bits(second, 3, 0);
  const kind = bits(first, 6, 4);
  if (isSet(first, 7)) {
    return isSet(second, 7)
      ? miscellaneous(kind, bits(second, 6, 4), rd, rn, rm)
      : parallel(kind, second, rd, rn, rm);
  }
  if (bits(second, 7, 4) === 0) {
    const setsFlags = isSet(first, 4) ? SetsFlags.Always : SetsFlags.Never;
    return { op: 'shift', rd, rn, rm, shift: kind >> 1, setsFlags };
  }
  if (!isSet(second, 7) || kind > 0b101) return UNDEFINED;
  return {
    ...{ op: kind >> 1 === 1 ? 'extend16' : 'extend', rd, rn: unlessPc(rn), rm },
    ...{ shift: Shift.ROR, amount: 8 * bits(second, 5, 4) },
    ...{ width: kind < 2 ? 16 : 8, signed: !isSet(kind, 0) },
  };
}

/** A5.3.13 and A5.3.14. With `exchange`, `subtract` is the top lane's: SAX, not ASX. */
function parallel(kind: number, second: number, rd: number, rn: number, rm: number): Decoded {
  const lanes = bits(second, 5, 4);
  if ((kind & 3) === 3 || lanes === 3) return UNDEFINED;
  return {
    ...{ op: 'parallel', rd, rn, rm, imm: lanes, width: kind & 3 ? 16 : 8 },
    ...{ signed: !isSet(second, 6), subtract: isSet(kind, 2), exchange: isSet(kind, 1) },
  };
}

/** A5.3.15 */
function miscellaneous(kind: number, variant: number, rd: number, rn: number, rm: number): Decoded {
  if (variant > 3) return UNDEFINED;
  if (kind === 0) return { op: variant & 1 ? 'qdadd' : 'qadd', rd, rn, rm, subtract: variant > 1 };
  if (kind === 1) return { op: (['rev', 'rev16', 'rbit', 'revsh'] as const)[variant]!, rd, rm };
  if (kind > 3 || variant !== 0) return UNDEFINED;
  return kind === 2 ? { op: 'sel', rd, rn, rm } : { op: 'clz', rd, rm };
}

/** A5.3.16 */
export function multiply(first: number, second: number): Decoded {
  const kind = bits(first, 6, 4);
  const variant = bits(second, 7, 4);
  if (variant > (kind === 1 ? 3 : kind === 7 ? 0 : 1)) return UNDEFINED;
  const ra = unlessPc(bits(second, 15, 12));
  const registers = { rd: bits(second, 11, 8), rn: bits(first, 3, 0), rm: bits(second, 3, 0), ra };
  const odd = isSet(variant, 0);
  switch (kind) {
    case 0:
      return odd && ra === NONE ? UNDEFINED : { op: 'mul', ...registers, subtract: odd };
    case 1:
      return { op: 'smlaxy', ...registers, topN: isSet(variant, 1), topM: odd };
    case 2:
    case 4:
      return { op: 'smlad', ...registers, subtract: kind === 4, exchange: odd };
    case 3:
      return { op: 'smlawy', ...registers, topM: odd };
    case 5:
    case 6:
      // The rounding forms add `imm` to the low word before it is dropped.
      return { op: 'smmla', ...registers, subtract: kind === 6, imm: odd ? 0x80000000 : 0 };
    default:
      return { op: 'usada8', ...registers };
  }
}

/** A5.3.17 */
export function longMultiplyOrDivide(first: number, second: number): Decoded {
  const kind = bits(first, 6, 4);
  const variant = bits(second, 7, 4);
  const operands = { rn: bits(first, 3, 0), rm: bits(second, 3, 0), signed: !isSet(kind, 1) };
  if ((kind === 1 || kind === 3) && variant === 0b1111) {
    return { op: 'div', rd: bits(second, 11, 8), ...operands };
  }
  const long = { rd: bits(second, 15, 12), ra: bits(second, 11, 8), ...operands };
  const odd = isSet(variant, 0);
  if (variant === 0 && !isSet(kind, 0)) return { op: kind < 4 ? 'mull' : 'mlal', ...long };
  if (kind === 4 && variant >> 2 === 0b10) {
    return { op: 'smlalxy', ...long, topN: isSet(variant, 1), topM: odd };
  }
  if (kind >> 1 === 0b10 && variant >> 1 === 0b110) {
    return { op: 'smlald', ...long, subtract: kind === 5, exchange: odd };
  }
  return kind === 6 && variant === 0b0110 ? { op: 'umaal', ...long } : UNDEFINED;
}
