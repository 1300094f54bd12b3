import type { Core } from '../core';
import { SKIPPED_CYCLES } from '../decode/cycles';
import { PC, SP } from '../decode/operation';
import { ABANDONED } from '../exceptions/abort';
import { advanceIt, holds } from '../execute/alu';
import type { Instruction } from '../execute/instruction';
import type { CodeCache } from '../memory/code-cache';
import { Guard } from '../memory/guard';

/** The reference engine: one decoded instruction at a time. */
export class Interpreter {
  constructor(
    private readonly core: Core,
    private readonly code: CodeCache,
  ) {}

  /** Executes until the slice ends. */
  run(): void {
    const { core, code } = this;
    const { time } = core;
    while (time.left > 0) this.execute(code.fetch(core.pc));
  }

  /** Executes the instruction at the PC. If it throws, the PC stays there. */
  execute(instruction: Instruction): void {
    const { core } = this;
    const { r, it } = core;
    if (instruction.guards & core.guardMask) this.checkGuards(instruction);
    r[PC] = instruction.address + 4;
    core.nextPc = instruction.end;
    if (it === 0 || holds(r, it >> 4) || instruction.op === 'bkpt') {
      instruction.execute(core, instruction);
      core.time.left -= instruction.cycles;
      r[SP]! &= ~3;
    } else {
      core.time.left -= SKIPPED_CYCLES;
    }
    if (it !== 0) core.it = advanceIt(it);
    core.pc = core.nextPc;
    core.instructions++;
  }

  private checkGuards(instruction: Instruction): void {
    const { debug } = this.core;
    if (instruction.guards & Guard.Breakpoint && debug.resumedAt !== instruction.address) {
      debug.halt({ kind: 'breakpoint' });
      throw ABANDONED;
    }
    this.code.checkFetch(instruction);
  }
}
