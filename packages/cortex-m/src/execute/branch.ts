import type { Core } from '../core';
import { BRANCH_CYCLES } from '../decode/cycles';

export function branch(core: Core, target: number): void {
  core.nextPc = target & ~1;
  core.time.left -= BRANCH_CYCLES;
}

/** BLXWritePC: without the Thumb bit, the next instruction faults. */
export function branchAndLink(core: Core, target: number): void {
  branch(core, target);
  if (!(target & 1)) leaveThumb(core);
}

/** BXWritePC */
export function branchExchange(core: Core, target: number): void {
  core.time.left -= BRANCH_CYCLES;
  exchangeTo(core, target);
}

/** In a handler, the top addresses mean a return from it. */
export function exchangeTo(core: Core, target: number): void {
  core.nextPc = target & ~1;
  if (target >> 28 === -1 && core.port.nvic.state.current !== 0) {
    core.excReturn = target;
    core.time.cut();
  } else if (!(target & 1)) leaveThumb(core);
}

function leaveThumb(core: Core): void {
  core.thumb = false;
  core.disturb();
}
