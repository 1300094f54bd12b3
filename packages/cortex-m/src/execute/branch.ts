import type { Core } from '../core';
import { BRANCH_CYCLES } from '../decode/cycles';

export function branch(core: Core, target: number): void {
  core.nextPc = target & ~1;
  core.time.left -= BRANCH_CYCLES;
}

/** BLXWritePC: without the Thumb bit, the next instruction faults. */
export function interwork(core: Core, target: number): void {
  branch(core, target);
  if (target & 1) return;
  core.thumb = false;
  core.disturb();
}

/** BXWritePC: in a handler, the top addresses mean a return from it. */
export function branchExchange(core: Core, target: number): void {
  if (target >> 28 !== -1 || core.port.nvic.state.current === 0) return interwork(core, target);
  core.time.left -= BRANCH_CYCLES;
  core.nextPc = core.pc;
  core.excReturn = target;
  core.disturb();
}
