import type { Core } from '../../core';
import { NONE, SP, type Op } from '../../decode/operation';
import type { Instruction } from '../../execute/instruction';
import { GRANULE_SHIFT, READ_GUARDS, WRITE_GUARDS } from '../../memory/guard';
import type { Window } from '../../memory/windows';
import { GUARD_MASK } from '../../scratch';
import type { Code } from '../../wasm/encoding';
import { BLOCK, br, i32, local } from '../../wasm/instructions';
import { left, loadWord, masked, plus, right } from '../words';
import type { Writer } from '../writer';

const STORES: readonly Op[] = ['str', 'strd', 'stm', 'strex', 'vstr'];
const MAY_BE_UNALIGNED: readonly Op[] = ['ldr', 'str', 'tb'];

/** An access's place in the linear memory: the sum of the two. */
export interface Place {
  readonly address: Code;
  readonly offset: number;
}

function usableWindows(core: Core, { op }: Instruction): Window[] {
  return core.windows.all.filter((window) => !(window.readOnly && STORES.includes(op)));
}

/** False for an instruction that has only ever accessed registers. */
export function reachesMemory(core: Core, i: Instruction): boolean {
  return i.seen === 0 || usableWindows(core, i).some((window) => i.seen & window.bit);
}

/**
 * Checks an access against the memories that the instruction has been seen to use, as a rule one,
 * and stops for any other address. That costs a subtraction and a comparison.
 */
export function locate(w: Writer, i: Instruction): Place {
  const address = addressOf(w, i);
  const windows = likelyWindows(w, i);
  const alignment = alignmentOf(w.core, i);
  if (alignment > 1) w.stopIf(masked(address, alignment - 1));
  const isOutside = (start: Code, { size }: Window) => i32.gtU(start, i32.const(size - i.width));
  if (windows.length === 1) {
    const window = windows[0]!;
    const start = w.keep(plus(address, -window.base));
    w.stopIf(isOutside(start, window));
    checkGuards(w, i, window, start);
    return { address: start, offset: window.offset };
  }

  const kept = w.keep(address);
  const place = w.temporary();
  w.open(BLOCK);
  for (const window of windows) {
    const start = plus(kept, -window.base);
    w.when(i32.eqz(isOutside(start, window)), () => {
      checkGuards(w, i, window, start);
      w.emit([local.set(place, plus(start, window.offset)), br(1)]);
    });
  }
  w.stop();
  w.close();
  return { address: local.get(place), offset: 0 };
}

function addressOf(w: Writer, { rn, rm, imm, amount }: Instruction): Code {
  if (rn === NONE) return i32.const(imm);
  return rm === NONE ? plus(w.get(rn), imm) : i32.add(w.get(rn), left(w.get(rm), amount));
}

function likelyWindows(w: Writer, i: Instruction): Window[] {
  const usable = usableWindows(w.core, i).filter(({ size }) => size >= i.width);
  if (i.seen !== 0) return usable.filter((window) => i.seen & window.bit);
  if (i.rn === NONE) return usable.filter((window) => window.holds(i.imm, i.width));
  const stack = usable.filter((window) => window.holds((w.core.r[SP]! - 4) | 0, 4));
  return w.eager && i.rn !== SP ? usable : stack;
}

/** The alignment that remains to be checked. */
function alignmentOf(core: Core, { op, rn, rm, imm, width }: Instruction): number {
  if (MAY_BE_UNALIGNED.includes(op) && !core.system.trapsUnaligned) return 1;
  return rn === SP && rm === NONE && imm % 4 === 0 ? 1 : Math.min(width, 4);
}

/** Only a memory that holds code, or that the MPU restricts, has guards to look at. */
function checkGuards(w: Writer, i: Instruction, window: Window, start: Code): void {
  const relevant = STORES.includes(i.op) ? WRITE_GUARDS : READ_GUARDS;
  if (!(window.guards & w.core.guardMasksUsed & relevant)) return;
  const guardAt = (offset: number) =>
    i32.load8U(right(plus(start, offset), GRANULE_SHIFT), window.guardOffset);
  let guards = guardAt(i.width - 1);
  for (let offset = 0; offset < i.width - 1; offset += 1 << GRANULE_SHIFT) {
    guards = i32.or(guards, guardAt(offset));
  }
  w.stopIf(i32.and(guards, masked(loadWord(GUARD_MASK), relevant)));
}
