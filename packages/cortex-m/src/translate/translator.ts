import type { Core } from '../core';
import type { CpuOptions } from '../cpu';
import { exchangeTo } from '../execute/branch';
import type { Instruction } from '../execute/instruction';
import type { CodeCache } from '../memory/code-cache';
import type { Interpreter } from '../run/interpreter';
import { CYCLES_LEFT, EXIT, INSTRUCTIONS_DONE, TARGET } from '../scratch';
import { arrange } from './arrange';
import { Explorer } from './graph';
import { RegionWriter } from './region';
import { encodeRegion } from './services';
import { TranslationStore } from './store';
import type { Handover, Translation } from './translation';
import { Writer } from './writer';

/** In EXIT: the interpreter has run last, so the core is up to date. */
const INTERPRETED = -1;
/** With fewer cycles than this before the next event, entering a translation does not pay. */
const WORTHWHILE_CYCLES = 12;
const LEAST_SETBACKS = 32;
/** Where paths meet, the count may dip below its start, and must not borrow from the cycles. */
const INSTRUCTIONS_BIAS = 0x10000;

/** The default engine. It interprets, counts where control arrives, and translates what is hot. */
export class Translator {
  translatedInstructions = 0;
  translations = 0;
  /** The host has refused to compile. */
  forbidden = false;

  /** Built for the first translation, so that a short run never pays for it. */
  private store: TranslationStore | undefined = undefined;
  /** What the translations take for granted about guards and alignment. */
  private assumptions = '';
  private guardMasksUsed = 0;
  private trapsUnaligned = false;

  /** @param carryOn - Opens the next slice, or says that the run loop is needed. */
  constructor(
    private readonly core: Core,
    private readonly code: CodeCache,
    private readonly interpreter: Interpreter,
    private readonly options: Required<CpuOptions>,
    private readonly carryOn: () => boolean,
  ) {
    code.onForget = (instructions) => {
      if (instructions) this.store?.removeWith(instructions);
      else this.store?.clear();
      core.disturb();
    };
  }

  /** Drops all translations if they would now have to check more. */
  checkAssumptions(): void {
    const { guardMasksUsed, system, windows } = this.core;
    this.guardMasksUsed = guardMasksUsed;
    this.trapsUnaligned = system.trapsUnaligned;
    const guards = windows.all.map((window) => window.guards & guardMasksUsed);
    const assumptions = `${guards.join()} ${system.trapsUnaligned}`;
    if (assumptions !== this.assumptions) this.store?.clear();
    this.assumptions = assumptions;
  }

  /** Executes until the slice ends. */
  run(): void {
    const { core, code, interpreter } = this;
    const { time, guardMasksUsed, system } = core;
    if (guardMasksUsed !== this.guardMasksUsed || system.trapsUnaligned !== this.trapsUnaligned)
      this.checkAssumptions();
    // Whether a region may start here: at a loop, a function or a return, but not in mid-flow.
    let arrived = core.jumped || this.options.translateAfter === 0;
    core.jumped = false;
    while (time.left > 0) {
      let instruction = code.fetch(core.pc);
      if (core.it === 0 && time.left >= WORTHWHILE_CYCLES) {
        const translation = instruction.translation ?? (arrived && this.warm(instruction));
        if (translation && time.left > 0) {
          const handover = this.enter(translation);
          arrived = handover?.reason !== 'fuel';
          if (!handover || time.left <= 0) continue;
          if (!arrived) return interpreter.run();
          instruction = code.fetch(core.pc);
          instruction.runs++;
          interpreter.execute(instruction);
          continue;
        }
        if (time.left <= 0) return;
      }
      instruction.runs++;
      interpreter.execute(instruction);
      arrived = core.pc === instruction.end ? arrived && core.it !== 0 : startsRegion(instruction);
    }
  }

  private warm(entry: Instruction): Translation | undefined {
    if (entry.heat++ >= this.options.translateAfter) this.translate(entry, 0);
    return entry.translation;
  }

  private translate(entry: Instruction, generation: number): void {
    const { core } = this;
    entry.heat = 0;
    if (this.forbidden || entry.guards & core.guardMask) return;
    const eager = this.options.translateAfter === 0;
    const nodes = arrange(new Explorer(core, this.code, eager).explore(entry));
    const store = this.compiling(() => this.openStore());
    if (!store) return;
    store.makeRoom();
    const writer = new Writer(core, entry, store.handovers, eager);
    const bytes = encodeRegion(new RegionWriter(writer, nodes).write());
    const instructions = nodes.map((node) => node.instruction!);
    this.compiling(() => store.add(bytes, instructions, generation));
    this.translations++;
  }

  private openStore(): TranslationStore {
    const { memories } = this.core.port;
    return (this.store ??= new TranslationStore(memories, (number) => this.interpret(number)));
  }

  private compiling<Result>(work: () => Result): Result | undefined {
    try {
      return work();
    } catch (error) {
      this.forbidden = true;
      this.core.port.diagnostics.report(
        'translator-unavailable',
        '',
        `Firmware runs on the slower interpreter, because WebAssembly cannot be compiled here (${String(error)}). ` +
          `In a page, allow 'wasm-unsafe-eval' in its Content-Security-Policy.`,
      );
      return undefined;
    }
  }

  /** Runs translated code. Gives the place where it stopped, if the interpreter must go on there. */
  private enter(translation: Translation): Handover | undefined {
    const { core } = this;
    const { r } = core;
    const store = this.store!;
    store.link(translation);
    r[TARGET] = core.pc | 1;
    r[EXIT] = 0;
    this.giveFuel();
    store.enter();

    const exit = r[EXIT]!;
    if (exit === INTERPRETED) return undefined;
    if (exit === 0) {
      this.takeFuel(0, 0);
      core.it = 0;
      exchangeTo(core, r[TARGET]!);
      core.pc = core.nextPc;
      return undefined;
    }
    const handover = this.takeOver(exit);
    const { reason, instruction, seen, entry } = handover;
    if (reason === 'unexplored' || (reason === 'unusual' && instruction?.seen !== seen))
      this.noteSetback(entry.translation);
    return handover;
  }

  /** What translated code calls for an instruction that it leaves to the interpreter. */
  private interpret(number: number): void {
    const { core } = this;
    const { r } = core;
    const { instruction, seen, entry } = this.takeOver(number);
    this.interpreter.execute(instruction!);
    const goesOn = core.pc === instruction!.end && (core.time.left > 0 || this.carryOn());
    if (goesOn && instruction!.seen === seen) {
      r[TARGET] = core.pc | 1;
      return this.giveFuel();
    }
    r[TARGET] = 0;
    r[EXIT] = INTERPRETED;
    if (instruction!.seen !== seen) this.noteSetback(entry.translation);
  }

  private takeOver(number: number): Handover {
    const handover = this.store!.handovers[number - 1]!;
    this.takeFuel(handover.cycles, handover.instructions);
    this.core.pc = handover.address;
    this.core.it = handover.it;
    return handover;
  }

  private giveFuel(): void {
    const { r, time } = this.core;
    r[CYCLES_LEFT] = time.left;
    r[INSTRUCTIONS_DONE] = INSTRUCTIONS_BIAS;
  }

  private takeFuel(cycles: number, instructions: number): void {
    const { core } = this;
    const done = core.r[INSTRUCTIONS_DONE]! - INSTRUCTIONS_BIAS + instructions;
    core.time.left = core.r[CYCLES_LEFT]! - cycles;
    core.instructions += done;
    this.translatedInstructions += done;
  }

  /** A translation that keeps meeting what it was not made for is made again, ever more reluctantly. */
  private noteSetback(translation: Translation | undefined): void {
    if (!translation || ++translation.setbacks < LEAST_SETBACKS * 4 ** translation.generation)
      return;
    this.store!.remove(translation);
    this.translate(translation.entry, translation.generation + 1);
  }
}

function startsRegion({ op, imm, address }: Instruction): boolean {
  return op === 'b' ? imm <= address : op !== 'cbz' && op !== 'cbnz' && op !== 'tb';
}
