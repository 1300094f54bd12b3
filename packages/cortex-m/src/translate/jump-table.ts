import type { Core } from '../core';
import { NONE, PC } from '../decode/operation';
import type { Instruction } from '../execute/instruction';
import { readConstant } from './constants';

const MAX_CASES = 256;

/**
 * The cases of TBB, TBH or `LDR PC, [Rn, Rm, LSL #2]`, where compilers put them: right behind the
 * instruction, up to the first piece of code. Too many or too few do no harm, as the index is checked.
 */
export function jumpTableOf(
  core: Core,
  instruction: Instruction,
): { address: number; targets: number[] } | undefined {
  const { op, rn, rm, amount, width, end } = instruction;
  const relative = op === 'tb' && rn === PC;
  if (!relative && !(op === 'ldr' && rm !== NONE && amount === 2)) return undefined;
  const address = relative ? end : (end + 2) & ~3;
  const targets: number[] = [];
  for (let at = address, limit = Infinity; at < limit && targets.length < MAX_CASES; at += width) {
    const entry = readConstant(core, instruction, at, width);
    if (entry === undefined || (!relative && (!(entry & 1) || entry < 0))) break;
    const target = relative ? (end + 2 * entry) | 0 : entry & ~1;
    if (target >= address && target <= at) break;
    targets.push(target);
    if (target > at) limit = Math.min(limit, target);
  }
  return targets.length > 0 ? { address, targets } : undefined;
}
