import { NONE, type FloatOp } from '../../decode/operation';
import type { Instruction } from '../../execute/instruction';
import { Rounding } from '../../float';
import { FPSCR } from '../../scratch';
import { Type, type Code } from '../../wasm/encoding';
import { f32, f64, i32, i64, local, select, type FloatInstructions } from '../../wasm/instructions';
import { allFrom, conditionHolds } from '../flags';
import { FLAG_LEFT } from '../locals';
import { field, loadWord, masked, right, storeWord, ZERO } from '../words';
import type { Writer } from '../writer';
import { pairOf } from './data';
import type { Emitters } from './emitters';
import * as arithmetic from './float-arithmetic';
import { isZero, roundToInteger, widened } from './float-arithmetic';
import { checkMode, checkOperand, checkReady, checkResult, noteInexact } from './float-checks';
import { getBits, getFloat, setBits, setFloat } from './float-registers';
import { locate } from './locate';
import { writeBack } from './memory';

const precision = (double: boolean): FloatInstructions => (double ? f64 : f32);

/** An operand of arithmetic. */
function read(w: Writer, f: FloatInstructions, register: number, negate = false): Code {
  const value = getFloat(w, f, register);
  checkOperand(w, f, value);
  return negate ? w.keep(f.neg(value), f.type) : value;
}

type Emitter = (w: Writer, i: Instruction) => void;
type Formula = (w: Writer, f: FloatInstructions, i: Instruction) => Code;

/** WebAssembly's `abs`, `neg` and `select` keep the bits of a NaN. */
const moves =
  (formula: Formula): Emitter =>
  (w, i) => {
    checkReady(w);
    setFloat(w, precision(i.double), i.fd, formula(w, precision(i.double), i));
  };

const computes =
  (formula: Formula): Emitter =>
  (w, i) => {
    checkMode(w, i);
    setFloat(w, precision(i.double), i.fd, formula(w, precision(i.double), i));
  };

function stopForNaN(w: Writer, f: FloatInstructions, ...values: Code[]): void {
  for (const value of values) w.stopIf(f.ne(value, value));
}

function extremum(kind: 'min' | 'max'): Emitter {
  return computes((w, f, i) => {
    const result = w.keep(f[kind](read(w, f, i.fn), read(w, f, i.fm)), f.type);
    stopForNaN(w, f, result);
    return result;
  });
}

function transfer(w: Writer, i: Instruction, loads: boolean): void {
  checkReady(w);
  const { address, offset } = locate(w, i);
  const [f, size] = i.double ? [f64, 8] : [f32, 4];
  for (let done = 0; done < i.width; done += size) {
    const register = (4 * i.fd + done) / size;
    if (loads) setFloat(w, f, register, f.load(address, offset + done));
    else w.emit(f.store(address, offset + done, getFloat(w, f, register)));
  }
  writeBack(w, i);
}

export const floatEmitters: Emitters<Exclude<FloatOp, 'vmsr' | 'vcvtToHalf' | 'vcvtFromHalf'>> = {
  vldr: (w, i) => transfer(w, i, true),
  vstr: (w, i) => transfer(w, i, false),
  vmovToCore(w, i) {
    checkReady(w);
    w.set(i.rd, getBits(w, i.fd));
    if (i.ra !== NONE) w.set(i.ra, getBits(w, i.fd + 1));
  },
  vmovFromCore(w, i) {
    checkReady(w);
    if (i.ra === NONE || i.fd % 2 === 1) {
      setBits(w, i.fd, w.get(i.rd));
      if (i.ra !== NONE) setBits(w, i.fd + 1, w.get(i.ra));
    } else setFloat(w, f64, i.fd / 2, f64.reinterpret(pairOf(w, i)));
  },
  vmrs(w, i) {
    checkReady(w);
    w.set(i.rd, loadWord(FPSCR));
  },
  vmrsFlags(w) {
    checkReady(w);
    w.emit(local.set(FLAG_LEFT, loadWord(FPSCR)));
    w.setFlags(allFrom('bits'));
  },

  vmov: moves((w, f, i) => getFloat(w, f, i.fm)),
  vabs: moves((w, f, i) => f.abs(getFloat(w, f, i.fm))),
  vneg: moves((w, f, i) => f.neg(getFloat(w, f, i.fm))),
  vsel: moves((w, f, i) =>
    select(conditionHolds(w.known.flags, i.condition), getFloat(w, f, i.fn), getFloat(w, f, i.fm)),
  ),
  vmovImmediate: moves((_, f, { imm }) =>
    f === f32
      ? f32.reinterpret(i32.const(imm))
      : f64.reinterpret(i64.shl(i64.const(imm), i64.const(32))),
  ),

  vadd: computes((w, f, i) => arithmetic.add(w, f, read(w, f, i.fn), read(w, f, i.fm))),
  vsub: computes((w, f, i) => arithmetic.add(w, f, read(w, f, i.fn), read(w, f, i.fm, true))),
  vmul: computes((w, f, i) => arithmetic.multiply(w, f, read(w, f, i.fn), read(w, f, i.fm))),
  vnmul: computes((w, f, i) => arithmetic.multiply(w, f, read(w, f, i.fn, true), read(w, f, i.fm))),
  vdiv: computes((w, f, i) => arithmetic.divide(w, f, read(w, f, i.fn), read(w, f, i.fm))),
  vsqrt: computes((w, f, i) => arithmetic.squareRoot(w, f, read(w, f, i.fm))),
  vmla: computes((w, f, i) => {
    const addend = read(w, f, i.fd, i.negateAddend);
    const product = arithmetic.multiply(w, f, read(w, f, i.fn, i.subtract), read(w, f, i.fm));
    return arithmetic.add(w, f, addend, product);
  }),
  vfma: computes((w, f, i) => {
    const [a, b] = [read(w, f, i.fn, i.subtract), read(w, f, i.fm)];
    return arithmetic.fusedMultiplyAdd(w, f, a, b, read(w, f, i.fd, i.negateAddend));
  }),
  vmaxnm: extremum('max'),
  vminnm: extremum('min'),
  vcmp(w, i) {
    checkMode(w, i);
    const f = precision(i.double);
    const [a, b] = [read(w, f, i.fd), i.fm === NONE ? f.const(0) : read(w, f, i.fm)];
    stopForNaN(w, f, a, b);
    const [less, equal, greater] = [0x8, 0x6, 0x2].map((nzcv) => i32.const(nzcv << 28));
    const flags = select(f.lt(a, b), less!, select(f.gt(a, b), greater!, equal!));
    w.emit(storeWord(FPSCR, i32.or(masked(loadWord(FPSCR), 0x0fffffff), flags)));
  },

  vrint: computes((w, f, i) => {
    const x = widened(f, read(w, f, i.fm));
    const result = w.keep(roundToInteger(x, i.rounding ?? Rounding.Nearest), Type.f64);
    stopForNaN(w, f64, result);
    if (i.signals) noteInexact(w, f64.ne(result, x));
    return i.double ? result : f32.demote(result);
  }),
  vcvtPrecision(w, i) {
    checkMode(w, i);
    const [from, to] = [precision(i.double), precision(!i.double)];
    const x = read(w, from, i.fm);
    const result = w.keep(i.double ? f32.demote(x) : f64.promote(x), to.type);
    checkResult(w, to, result, isZero(from, x));
    if (i.double) noteInexact(w, f64.ne(f64.promote(result), x));
    setFloat(w, to, i.fd, result);
  },
  vcvtToFixed(w, i) {
    checkMode(w, i);
    const f = precision(i.double);
    const x = widened(f, read(w, f, i.fm));
    const scaled = w.keep(i.amount ? f64.mul(x, f64.const(2 ** i.amount)) : x, Type.f64);
    const integer = w.keep(roundToInteger(scaled, i.rounding ?? Rounding.Nearest), Type.f64);
    const limit = 2 ** (i.signed ? i.width - 1 : i.width);
    const above = f64.gt(integer, f64.const(i.signed ? -limit - 1 : -1));
    w.stopIf(i32.eqz(i32.and(above, f64.lt(integer, f64.const(limit)))));
    noteInexact(w, f64.ne(integer, scaled));
    const result = w.keep((i.signed ? i32.truncS : i32.truncU)(integer));
    setBits(w, i.fd, result);
    if (i.fn !== NONE) setBits(w, i.fn, i.signed ? right(result, 31, true) : ZERO);
  },
  vcvtFromFixed: computes((w, _, i) => {
    const integer = field(getBits(w, i.fm), 0, i.width, i.signed);
    const x = (i.signed ? f64.convertS : f64.convertU)(integer);
    const scaled = w.keep(i.amount ? f64.mul(x, f64.const(2 ** -i.amount)) : x, Type.f64);
    if (i.double) return scaled;
    noteInexact(w, f64.ne(f64.promote(f32.demote(scaled)), scaled));
    return f32.demote(scaled);
  }),
};
