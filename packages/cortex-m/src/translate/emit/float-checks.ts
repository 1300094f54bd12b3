import type { Instruction } from '../../execute/instruction';
import { FZ, IXC, RMODE } from '../../float/status';
import { FLOAT_READY, FPSCR } from '../../scratch';
import type { Code } from '../../wasm/encoding';
import { f32, f64, i32, i64, when, type FloatInstructions } from '../../wasm/instructions';
import { left, loadWord, masked, plus, storeWord } from '../words';
import type { Writer } from '../writer';
import { highWord } from './data';

// WebAssembly rounds to nearest, keeps denormals and has no flags. Its result is therefore Arm's,
// and no flag changes, when FPSCR asks for the same, IXC is set already, and the result is an
// ordinary number. An instruction's `seen` says in which of these ways FPSCR has ever differed, and
// only those cost code. `Knowledge.float` holds the same bits, for the ways that are ruled out.

const READY = 1;

export function roundsToNearest({ seen }: Instruction): boolean {
  return !(seen & RMODE);
}

/** For any floating-point instruction. */
export function checkReady(w: Writer): void {
  if (!(w.known.float & READY)) w.stopIf(i32.eqz(loadWord(FLOAT_READY)));
  w.known.float |= READY;
}

/** For one that computes. */
export function checkMode(w: Writer, i: Instruction): void {
  checkReady(w);
  const tolerated = w.eager ? IXC | FZ : i.seen;
  const unchecked = (IXC | FZ | RMODE) & ~tolerated & ~w.known.float;
  if (unchecked) w.stopIf(i32.ne(masked(loadWord(FPSCR), unchecked), i32.const(unchecked & IXC)));
  w.known.float |= unchecked;
}

/** Stops for an operand that flush-to-zero would change. */
export function checkOperand(w: Writer, f: FloatInstructions, value: Code): void {
  if (w.known.float & FZ) return;
  const tiny = f.lt(f.abs(value), f.const(f === f64 ? 2 ** -1022 : 2 ** -126));
  w.stopIf(i32.and(tiny, f.ne(value, f.const(0))));
}

/** Stops for a result that may have overflowed or underflowed, or is a NaN, unless it is an exact 0. */
export function checkResult(w: Writer, f: FloatInstructions, result: Code, exactZero: Code): void {
  const top = f === f32 ? i32.reinterpret(result) : highWord(i64.reinterpret(result));
  const [lowest, infinite] = f === f32 ? [0x00800001, 0x7f800000] : [0x00100001, 0x7ff00000];
  const unusual = i32.geU(plus(left(top, 1), -2 * lowest), i32.const(2 * (infinite - lowest)));
  w.when(unusual, () => w.stopIf(i32.eqz(i32.and(f.eq(result, f.const(0)), exactZero))));
}

/** Runs `body` only while IXC is clear, which as a rule is not for long. */
export function whileExact(w: Writer, body: () => void): void {
  if (!(w.known.float & IXC)) w.when(i32.eqz(masked(loadWord(FPSCR), IXC)), body);
}

export function noteInexact(w: Writer, inexact: Code): void {
  const set = storeWord(FPSCR, i32.or(loadWord(FPSCR), i32.const(IXC)));
  whileExact(w, () => w.emit(when(inexact, set)));
}
