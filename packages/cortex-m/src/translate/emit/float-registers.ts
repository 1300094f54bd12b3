import { S0 } from '../../scratch';
import type { Code } from '../../wasm/encoding';
import { f32, f64, i32, local, type FloatInstructions } from '../../wasm/instructions';
import { loadWord, ZERO } from '../words';
import type { Writer } from '../writer';

// Like the core's registers, the FPU's are written both to a local and to memory. WebAssembly's
// loads, stores and locals keep the bits of a NaN.

const offsetOf = (f: FloatInstructions, register: number) =>
  4 * (S0 + (f === f64 ? 2 * register : register));

const localOf = (w: Writer, f: FloatInstructions, register: number) =>
  w.localFor(f === f64 ? 32 + register : register, f.type);

/** The result is good until the register is set. */
export function getFloat(w: Writer, f: FloatInstructions, register: number): Code {
  const index = localOf(w, f, register);
  const cached = f === f64 ? 'doubles' : 'singles';
  if (!(w.known[cached] & (1 << register))) {
    w.emit(local.set(index, f.load(ZERO, offsetOf(f, register))));
    w.known[cached] |= 1 << register;
  }
  return local.get(index);
}

export function setFloat(w: Writer, f: FloatInstructions, register: number, value: Code): void {
  const index = localOf(w, f, register);
  w.emit([local.set(index, value), f.store(ZERO, offsetOf(f, register), local.get(index))]);
  // Each double is the same bits as two singles.
  if (f === f64) {
    w.known.doubles |= 1 << register;
    w.known.singles &= ~(3 << (2 * register));
  } else {
    w.known.singles |= 1 << register;
    w.known.doubles &= ~(1 << (register >> 1));
  }
}

/** A single as an integer's bits. */
export function getBits(w: Writer, register: number): Code {
  const cached = w.known.singles & (1 << register);
  return cached ? i32.reinterpret(getFloat(w, f32, register)) : loadWord(S0 + register);
}

export function setBits(w: Writer, register: number, bits: Code): void {
  setFloat(w, f32, register, f32.reinterpret(bits));
}
