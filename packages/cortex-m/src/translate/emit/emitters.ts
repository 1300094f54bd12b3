import type { Core } from '../../core';
import type { Op } from '../../decode/operation';
import type { Instruction } from '../../execute/instruction';
import type { Writer } from '../writer';
import { dataEmitters } from './data';
import { dspEmitters } from './dsp';
import { floatEmitters } from './float';
import { roundsToNearest } from './float-checks';
import { reachesMemory } from './locate';
import { memoryEmitters } from './memory';

/** Each writes what `execute/` does for the same instruction, or stops before it changes anything. */
export type Emitters<Ops extends Op> = Readonly<Record<Ops, (w: Writer, i: Instruction) => void>>;

const EMITTERS: Partial<Emitters<Op>> = {
  ...dataEmitters,
  ...dspEmitters,
  ...memoryEmitters,
  ...floatEmitters,
  it: () => undefined,
  nop: () => undefined,
};

/** These are the region's own business. */
const JUMPS = new Set<Op>(['b', 'cbz', 'cbnz', 'bl', 'bx', 'blx', 'jump', 'tb']);

// prettier-ignore
const ACCESSES = new Set<Op>([
  'ldr', 'str', 'ldrd', 'strd', 'ldm', 'stm', 'ldrex', 'strex', 'vldr', 'vstr', 'tb',
]);

// prettier-ignore
const SELECTABLE = new Set<Op>([
  'and', 'bic', 'orr', 'orn', 'eor', 'mov', 'mvn', 'add', 'adc', 'sub', 'sbc', 'rsb',
  'shift', 'movt', 'extend', 'bfi', 'bfx', 'clz', 'mul', 'nop',
]);

/** If not, translated code calls the interpreter for it. */
export function canTranslate(core: Core, instruction: Instruction): boolean {
  const { op } = instruction;
  if (ACCESSES.has(op)) return reachesMemory(core, instruction);
  return JUMPS.has(op) || (op in EMITTERS && roundsToNearest(instruction));
}

/**
 * Whether it takes one cycle, cannot stop, and at most sets one register and the flags. In an IT
 * block it then needs no branch, which the host would have to predict.
 */
export function canSelect({ op }: Instruction): boolean {
  return SELECTABLE.has(op);
}

export function emitInstruction(w: Writer, instruction: Instruction): void {
  EMITTERS[instruction.op]!(w, instruction);
}
