import type { CpuDescription } from '@mcu/core';
import { Rounding } from '../float';
import { alignedPc, bits, isSet } from './fields';
import { NONE, PC, type Decoded } from './operation';

type Fpu = CpuDescription['fpu'];

/** The rounding that FPv5's VRINT and VCVT name in their RM field. */
const NAMED_ROUNDING = [Rounding.Away, Rounding.Nearest, Rounding.Up, Rounding.Down];

/** The coprocessor space (A5.3.18), of which the FPU is numbers 10 and 11 (A6.4 to A6.7). */
export function coprocessor(first: number, second: number, address: number, fpu: Fpu): Decoded {
  const number = bits(second, 11, 8);
  if (bits(first, 9, 8) === 0b11) return { op: 'undefined' };
  const decoded = number >> 1 === 0b101 ? floatInstruction(first, second, address, fpu) : undefined;
  return decoded ?? { op: 'coprocessor', imm: number };
}

function floatInstruction(
  first: number,
  second: number,
  address: number,
  fpu: Fpu,
): Decoded | undefined {
  const onlyFpv5 = isSet(first, 12);
  if (!isSet(first, 9)) return onlyFpv5 ? undefined : loadStoreOrPair(first, second, address);
  if (isSet(second, 4)) return onlyFpv5 ? undefined : wordTransfer(first, second);

  const operands = new Operands(first, second);
  const decoded = onlyFpv5 ? fpv5Arithmetic(operands) : arithmetic(operands);
  if (!decoded || (fpu === 'fpv4-sp' && (onlyFpv5 || decoded.op === 'vrint'))) return undefined;
  const needsDouble = decoded.double || decoded.op === 'vcvtPrecision';
  return (needsDouble && fpu !== 'fpv5-dp') || operands.outOfRange ? undefined : decoded;
}

/** The register fields of an arithmetic instruction, whose fifth bit moves with the precision. */
class Operands {
  readonly double: boolean;
  /** One of D16 to D31 was named, which a Cortex-M lacks. */
  outOfRange = false;

  constructor(
    readonly first: number,
    readonly second: number,
  ) {
    this.double = isSet(second, 8);
  }

  d(double = this.double): number {
    return this.number(bits(this.second, 15, 12), bits(this.first, 6, 6), double);
  }

  m(double = this.double): number {
    return this.number(bits(this.second, 3, 0), bits(this.second, 5, 5), double);
  }

  two() {
    return { fd: this.d(), fm: this.m(), double: this.double };
  }

  three() {
    const fn = this.number(bits(this.first, 3, 0), bits(this.second, 7, 7), this.double);
    return { fn, ...this.two() };
  }

  private number(field: number, extra: number, double: boolean): number {
    if (double && extra) this.outOfRange = true;
    return double ? field : 2 * field + extra;
  }
}

function arithmetic(operands: Operands): Decoded | undefined {
  const { first, second } = operands;
  const kind = (bits(first, 7, 7) << 2) | bits(first, 5, 4);
  const variant = isSet(second, 6);
  switch (kind) {
    case 0b000:
    case 0b001:
      return { op: 'vmla', ...operands.three(), subtract: variant, negateAddend: kind === 0b001 };
    case 0b010:
      return { op: variant ? 'vnmul' : 'vmul', ...operands.three() };
    case 0b011:
      return { op: variant ? 'vsub' : 'vadd', ...operands.three() };
    case 0b100:
      return variant ? undefined : { op: 'vdiv', ...operands.three() };
    case 0b101:
    case 0b110:
      return { op: 'vfma', ...operands.three(), subtract: variant, negateAddend: kind === 0b101 };
    default:
      return variant ? unary(operands) : immediate(operands);
  }
}

/** VFPExpandImm. `imm` is the word that holds the sign; a double's other word is 0. */
function immediate(operands: Operands): Decoded {
  const { first, second, double } = operands;
  const low = (bits(first, 1, 0) << 4) | bits(second, 3, 0);
  const exponent = !isSet(first, 2) ? 0x40000000 : double ? 0x3fc00000 : 0x3e000000;
  const imm = (bits(first, 3, 3) << 31) | exponent | (low << (double ? 16 : 19));
  return { op: 'vmovImmediate', fd: operands.d(), double, imm };
}

function unary(operands: Operands): Decoded | undefined {
  const { first, second, double } = operands;
  const variant = isSet(second, 7);
  const kind = bits(first, 3, 0);
  switch (kind) {
    case 0b0000:
      return { op: variant ? 'vabs' : 'vmov', ...operands.two() };
    case 0b0001:
      return { op: variant ? 'vsqrt' : 'vneg', ...operands.two() };
    case 0b0010:
      return { op: 'vcvtFromHalf', fd: operands.d(), fm: operands.m(false), double, topM: variant };
    case 0b0011:
      return { op: 'vcvtToHalf', fd: operands.d(false), fm: operands.m(), double, topM: variant };
    case 0b0100:
      return { op: 'vcmp', ...operands.two(), signals: variant };
    case 0b0101:
      return { op: 'vcmp', fd: operands.d(), double, signals: variant };
    case 0b0110:
      return { op: 'vrint', ...operands.two(), rounding: variant ? Rounding.Zero : undefined };
    case 0b0111:
      return variant
        ? { op: 'vcvtPrecision', fd: operands.d(!double), fm: operands.m(), double }
        : { op: 'vrint', ...operands.two(), signals: true };
    case 0b1000: {
      const registers = { fd: operands.d(), fm: operands.m(false), double };
      return { op: 'vcvtFromFixed', ...registers, width: 32, signed: variant };
    }
    case 0b1001:
      return undefined;
    case 0b1100:
    case 0b1101:
      return toInteger(operands, kind === 0b1101, variant ? Rounding.Zero : undefined);
    default:
      return fixedPoint(operands);
  }
}

// In conversions, the integer's register is counted in words. `amount` is its fraction bits.

function toInteger(operands: Operands, signed: boolean, rounding: Rounding | undefined): Decoded {
  const registers = { fd: operands.d(false), fm: operands.m(), double: operands.double };
  return { op: 'vcvtToFixed', ...registers, width: 32, signed, rounding };
}

/** These convert in place. A double's integer is extended into the register's other word, `fn`. */
function fixedPoint(operands: Operands): Decoded | undefined {
  const { first, second, double } = operands;
  const width = isSet(second, 7) ? 32 : 16;
  const amount = width - ((bits(second, 3, 0) << 1) | bits(second, 5, 5));
  if (amount < 0) return undefined;
  const register = operands.d();
  const word = double ? 2 * register : register;
  const format = { double, width, amount, signed: !isSet(first, 0) };
  if (!isSet(first, 2)) {
    return { op: 'vcvtFromFixed', fd: register, fm: word, ...format, rounding: Rounding.Nearest };
  }
  const fn = double ? word + 1 : NONE;
  return { op: 'vcvtToFixed', fd: word, fn, fm: register, ...format, rounding: Rounding.Zero };
}

function fpv5Arithmetic(operands: Operands): Decoded | undefined {
  const { first, second } = operands;
  const kind = bits(first, 5, 4);
  const variant = isSet(second, 6);
  if (!isSet(first, 7)) {
    // EQ, VS, GE and GT.
    const condition = [0b0000, 0b0110, 0b1010, 0b1100][kind];
    return variant ? undefined : { op: 'vsel', ...operands.three(), condition };
  }
  if (kind === 0b00) return { op: variant ? 'vminnm' : 'vmaxnm', ...operands.three() };
  if (kind !== 0b11 || !isSet(first, 3) || !variant) return undefined;
  const rounding = NAMED_ROUNDING[bits(first, 1, 0)];
  if (isSet(first, 2)) return toInteger(operands, isSet(second, 7), rounding);
  return isSet(second, 7) ? undefined : { op: 'vrint', ...operands.two(), rounding };
}

/** The number of a register's first word. */
function wordNumber(field: number, extra: number, double: boolean): number {
  return 2 * field + (double ? 32 * extra : extra);
}

/** VLDR and VSTR stand for VLDM, VSTM, VPUSH and VPOP too: they move `width` bytes. */
function loadStoreOrPair(first: number, second: number, address: number): Decoded | undefined {
  const double = isSet(second, 8);
  const loads = isSet(first, 4);
  const rn = bits(first, 3, 0);
  if (bits(first, 8, 5) === 0b0010) {
    const fd = wordNumber(bits(second, 3, 0), bits(second, 5, 5), double);
    if ((second & 0xd0) !== 0x10 || fd > 30) return undefined;
    return { op: loads ? 'vmovToCore' : 'vmovFromCore', fd, rd: bits(second, 15, 12), ra: rn };
  }
  const op = loads ? 'vldr' : 'vstr';
  const fd = wordNumber(bits(second, 15, 12), bits(first, 6, 6), double);
  const [indexed, up, writesBack] = [isSet(first, 8), isSet(first, 7), isSet(first, 5)];
  const words = bits(second, 7, 0);
  const step = up ? 4 * words : -4 * words;
  if (indexed && !writesBack) {
    const width = double ? 8 : 4;
    if (fd > 31) return undefined;
    return rn === PC
      ? { op, fd, width, double, imm: alignedPc(address) + step }
      : { op, fd, rn, width, double, imm: step };
  }
  const count = double ? words & ~1 : words;
  if (indexed === up || count === 0 || fd + count > 32 || rn === PC) return undefined;
  return {
    op,
    fd,
    rn,
    double,
    width: 4 * count,
    imm: up ? 0 : step,
    writeback: writesBack ? step : 0,
  };
}

function wordTransfer(first: number, second: number): Decoded | undefined {
  const toCore = isSet(first, 4);
  const rd = bits(second, 15, 12);
  const kind = bits(first, 7, 5);
  const double = isSet(second, 8);
  if (kind === 0b111 && !double) {
    if (bits(first, 3, 0) !== 0b0001) return undefined;
    return toCore && rd === PC ? { op: 'vmrsFlags' } : { op: toCore ? 'vmrs' : 'vmsr', rd };
  }
  const fd = wordNumber(bits(first, 3, 0), bits(second, 7, 7), double) + kind;
  if (kind > Number(double) || bits(second, 6, 5) !== 0 || fd > 31) return undefined;
  return { op: toCore ? 'vmovToCore' : 'vmovFromCore', fd, rd };
}
