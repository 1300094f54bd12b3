import type { Core } from '../core';
import { NONE, type FloatOp, type Operation } from '../decode/operation';
import { FPSCR_BITS } from '../exceptions/float-context';
import type { FloatOperations } from '../float';
import { FZ, IXC, RMODE } from '../float/status';
import { FLOAT_READY, FPSCR, S0 } from '../scratch';
import { extend, holds } from './alu';
import type { Instruction, Semantics } from './instruction';
import { addressOf, writeBack } from './memory';

const SIGN = 0x80000000 | 0;

/** The registers, once the instruction may use the FPU. */
function registers(core: Core): Int32Array {
  if (core.r[FLOAT_READY] === 0) core.float.prepare();
  return core.r;
}

function unit(core: Core, i: Instruction): FloatOperations {
  i.seen |= (registers(core)[FPSCR]! ^ IXC) & (IXC | FZ | RMODE);
  return i.double ? core.fpu.double : core.fpu.single;
}

/** Copies a register's bits, with its sign cleared or flipped. */
function copy(r: Int32Array, i: Operation, source: number, clear: number, flip: number): void {
  const top = i.double ? 1 : 0;
  const [to, from] = [S0 + (i.fd << top), S0 + (source << top)];
  r[to] = r[from]!;
  r[to + top] = (r[from + top]! & ~clear) ^ flip;
}

/** The floating-point extension. The arithmetic itself is in `float/`. */
export const floatSemantics: Semantics<FloatOp> = {
  vldr(core, i) {
    const r = registers(core);
    const count = i.width >> 2;
    const words = core.memory.readWords(i, addressOf(r, i), count, core.privileged);
    for (let index = 0; index < count; index++) r[S0 + i.fd + index] = words[index]!;
    writeBack(r, i);
  },
  vstr(core, i) {
    const r = registers(core);
    const count = i.width >> 2;
    for (let index = 0; index < count; index++) core.memory.transfer[index] = r[S0 + i.fd + index]!;
    core.memory.writeWords(i, addressOf(r, i), count, core.privileged);
    writeBack(r, i);
  },
  vmovToCore(core, i) {
    const r = registers(core);
    r[i.rd] = r[S0 + i.fd]!;
    if (i.ra !== NONE) r[i.ra] = r[S0 + i.fd + 1]!;
  },
  vmovFromCore(core, i) {
    const r = registers(core);
    r[S0 + i.fd] = r[i.rd]!;
    if (i.ra !== NONE) r[S0 + i.fd + 1] = r[i.ra]!;
  },
  vmrs: (core, i) => (core.r[i.rd] = registers(core)[FPSCR]!),
  vmrsFlags: (core) => (core.nzcv = registers(core)[FPSCR]!),
  vmsr: (core, i) => (registers(core)[FPSCR] = core.r[i.rd]! & FPSCR_BITS),

  vmov: (core, i) => copy(registers(core), i, i.fm, 0, 0),
  vabs: (core, i) => copy(registers(core), i, i.fm, SIGN, 0),
  vneg: (core, i) => copy(registers(core), i, i.fm, 0, SIGN),
  vsel: (core, i) => copy(registers(core), i, holds(core.r, i.condition) ? i.fn : i.fm, 0, 0),
  vmovImmediate(core, i) {
    const r = registers(core);
    if (i.double) r[S0 + 2 * i.fd] = 0;
    r[S0 + (i.double ? 2 * i.fd + 1 : i.fd)] = i.imm;
  },

  vadd: (core, i) => unit(core, i).add(i.fd, i.fn, i.fm),
  vsub: (core, i) => unit(core, i).subtract(i.fd, i.fn, i.fm),
  vmul: (core, i) => unit(core, i).multiply(i.fd, i.fn, i.fm),
  vnmul: (core, i) => unit(core, i).negatedMultiply(i.fd, i.fn, i.fm),
  vdiv: (core, i) => unit(core, i).divide(i.fd, i.fn, i.fm),
  vsqrt: (core, i) => unit(core, i).squareRoot(i.fd, i.fm),
  vmaxnm: (core, i) => unit(core, i).maxNumber(i.fd, i.fn, i.fm),
  vminnm: (core, i) => unit(core, i).minNumber(i.fd, i.fn, i.fm),
  vmla: (core, i) => unit(core, i).multiplyAccumulate(i.fd, i.fn, i.fm, i.subtract, i.negateAddend),
  vfma: (core, i) => unit(core, i).fusedMultiplyAdd(i.fd, i.fn, i.fm, i.subtract, i.negateAddend),
  vcmp(core, i) {
    if (i.fm === NONE) unit(core, i).compareWithZero(i.fd, i.signals);
    else unit(core, i).compare(i.fd, i.fm, i.signals);
  },

  vrint(core, i) {
    unit(core, i).roundToIntegral(i.fd, i.fm, i.rounding ?? core.fpu.rounding, i.signals);
  },
  vcvtPrecision(core, i) {
    unit(core, i);
    if (i.double) core.fpu.doubleToSingle(i.fd, i.fm);
    else core.fpu.singleToDouble(i.fd, i.fm);
  },
  vcvtToFixed(core, i) {
    const operations = unit(core, i);
    const rounding = i.rounding ?? core.fpu.rounding;
    const value = operations.toFixed(i.fm, i.width as 16 | 32, i.amount, !i.signed, rounding);
    core.r[S0 + i.fd] = value;
    if (i.fn !== NONE) core.r[S0 + i.fn] = i.signed ? value >> 31 : 0;
  },
  vcvtFromFixed(core, i) {
    const value = extend(registers(core)[S0 + i.fm]!, i.width, i.signed);
    const rounding = i.rounding ?? core.fpu.rounding;
    unit(core, i).fromFixed(i.fd, i.signed ? value : value >>> 0, i.amount, rounding);
  },
  vcvtToHalf(core, i) {
    const half = unit(core, i).toHalf(i.fm);
    const kept = core.r[S0 + i.fd]!;
    core.r[S0 + i.fd] = i.topM ? (half << 16) | (kept & 0xffff) : (kept & ~0xffff) | half;
  },
  vcvtFromHalf(core, i) {
    unit(core, i).fromHalf(i.fd, (core.r[S0 + i.fm]! >>> (i.topM ? 16 : 0)) & 0xffff);
  },
};
