import type { Core } from '../core';
import type { CpuOptions } from '../cpu';
import { LR } from '../decode/operation';
import { exchangeTo } from '../execute/branch';
import type { Instruction } from '../execute/instruction';
import type { CodeCache } from '../memory/code-cache';
import type { Interpreter } from '../run/interpreter';
import { CYCLES_LEFT, EXIT, INSTRUCTIONS_DONE, TARGET } from '../scratch';
import { Compiler } from './compiler';
import { TOO_DEEP, UNWIND } from './services';
import { Arrival, type Handover } from './translation';

/** In EXIT: the interpreter has run last, so the core is up to date. */
const INTERPRETED = -1;
/** Where paths meet, the count may dip below its start, and must not borrow from the cycles. */
const INSTRUCTIONS_BIAS = 0x10000;
/** No instruction lies at an odd address. */
const NOWHERE = 1;

/**
 * The default engine. It interprets until it reaches a translation. From then on translated code
 * leads, and calls back for whatever it cannot do, so that its own calls stay on the host's stack.
 */
export class Translator {
  translatedInstructions = 0;
  readonly compiler: Compiler;

  /** @param carryOn - Opens the next slice, or says that the run loop is needed. */
  constructor(
    private readonly core: Core,
    private readonly code: CodeCache,
    private readonly interpreter: Interpreter,
    private readonly options: Required<CpuOptions>,
    private readonly carryOn: () => boolean,
  ) {
    this.compiler = new Compiler(core, code, options, {
      interpretOne: (handover) => this.interpretOne(handover),
      fallBack: (until) => this.fallBack(until),
    });
  }

  /** Executes until the run loop is needed. */
  run(): void {
    const { core, compiler } = this;
    compiler.checkAssumptions();
    if (this.options.translateAfter === 0) core.arrival = Arrival.Call;
    if (!this.interpret(NOWHERE)) return;
    this.giveControl();
    compiler.enter();
    // Firmware may itself jump to the address that stands for unwinding.
    if (core.r[EXIT] !== INTERPRETED) this.takeJump();
  }

  /** Interprets up to a translation, or to `until`. False if the run loop is needed first. */
  private interpret(until: number): boolean {
    const { core, code, compiler, interpreter } = this;
    const { time } = core;
    let entry: Instruction | undefined;
    let enteredAt = 0;
    while (time.left > 0 || this.carryOn()) {
      const instruction = code.fetch(core.pc);
      if (core.it === 0) {
        const { arrival } = core;
        core.arrival = Arrival.None;
        if (arrival !== Arrival.None) {
          if (entry) compiler.noteStretch(entry, core.instructions - enteredAt);
          entry = arrival === Arrival.Other ? instruction : undefined;
          enteredAt = core.instructions;
        }
        if (instruction.address === until) return true;
        if (arrival !== Arrival.None && !instruction.translation) {
          compiler.noteArrival(instruction, arrival);
          if (time.left <= 0) return false;
        }
        if (instruction.translation && time.left >= instruction.translation.cycles) {
          compiler.link(instruction.translation);
          return true;
        }
      }
      const last = interpreter.runToJump(instruction);
      if (core.pc !== last.end) core.arrival = arrivalFrom(last);
    }
    return false;
  }

  /** For the dispatcher, when a translation has stopped or a target has none. */
  private fallBack(until: number): void {
    const { core, compiler } = this;
    const exit = core.r[EXIT]!;
    if (exit === 0) {
      this.takeJump();
      // A call has just put its return address into LR, and a tail call has left it there.
      if (core.arrival === Arrival.None) {
        core.arrival = core.r[LR] === until ? Arrival.Call : Arrival.Other;
      }
      if (until === TOO_DEEP) return this.unwind();
    } else {
      const handover = this.takeOver(exit);
      core.arrival = handover.reason === 'fuel' ? Arrival.None : Arrival.Other;
      if (handover.reason !== 'fuel') compiler.noteStop(handover);
      // The interpreter takes at least this instruction, even if a translation starts with it.
      if (core.time.left > 0) {
        const instruction = this.code.fetch(core.pc);
        instruction.runs++;
        this.interpreter.execute(instruction);
      }
    }
    if (this.interpret(until ^ 1)) this.giveControl();
    else this.unwind();
  }

  /** For an instruction that has no translation, in the middle of a region. */
  private interpretOne(number: number): void {
    const { core } = this;
    const handover = this.takeOver(number);
    const instruction = handover.instruction!;
    this.interpreter.execute(instruction);
    if (instruction.seen !== handover.seen) this.compiler.noteStop(handover);
    const { it } = core;
    const running = core.time.left > 0 || this.carryOn();
    // A target has no room for the state of an IT block, which the region must already know.
    if (running && core.it === (core.pc === instruction.end ? it : 0)) this.giveControl();
    else this.unwind();
  }

  private giveControl(): void {
    const { r, time, pc } = this.core;
    r[TARGET] = pc | 1;
    r[EXIT] = 0;
    r[CYCLES_LEFT] = time.left;
    r[INSTRUCTIONS_DONE] = INSTRUCTIONS_BIAS;
  }

  private unwind(): void {
    this.core.r[TARGET] = UNWIND;
    this.core.r[EXIT] = INTERPRETED;
  }

  private takeJump(): void {
    const { core } = this;
    this.takeFuel(0, 0);
    core.it = 0;
    exchangeTo(core, core.r[TARGET]!);
    core.pc = core.nextPc;
  }

  private takeOver(number: number): Handover {
    const handover = this.compiler.handover(number);
    this.takeFuel(handover.cycles, handover.instructions);
    this.core.pc = handover.address;
    this.core.it = handover.it;
    return handover;
  }

  private takeFuel(cycles: number, instructions: number): void {
    const { core } = this;
    const done = core.r[INSTRUCTIONS_DONE]! - INSTRUCTIONS_BIAS + instructions;
    core.time.left = core.r[CYCLES_LEFT]! - cycles;
    core.instructions += done;
    this.translatedInstructions += done;
  }
}

/** For an instruction that has jumped. */
function arrivalFrom({ op, imm, address }: Instruction): Arrival {
  if (op === 'bl' || op === 'blx') return Arrival.Call;
  if (op === 'b') return imm <= address ? Arrival.Loop : Arrival.None;
  return op === 'cbz' || op === 'cbnz' || op === 'tb' ? Arrival.None : Arrival.Other;
}
