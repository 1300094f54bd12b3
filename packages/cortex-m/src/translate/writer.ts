import type { Core } from '../core';
import { PC, SP } from '../decode/operation';
import { setsFlags } from '../execute/alu';
import type { Instruction } from '../execute/instruction';
import { EXIT, TARGET } from '../scratch';
import { Type, type Code } from '../wasm/encoding';
import * as wasm from '../wasm/instructions';
import { i32, i64, local } from '../wasm/instructions';
import { allFrom, storeFlags, type Flags } from './flags';
import type { Node } from './node';
import { FIRST_REGISTER, FIRST_FREE, FUEL } from './locals';
import type { Handover, HandoverReason } from './translation';
import { loadWord, masked, storeWord, ZERO } from './words';

/** What is known at a point in the code that is being written. */
export interface Knowledge {
  /** The registers whose locals are up to date, one bit each. Their words in memory always are. */
  cached: number;
  /** The same for the FPU's registers, in each precision. */
  singles: number;
  doubles: number;
  flags: Flags;
  /** What has been executed and not yet taken off the fuel. */
  cycles: number;
  instructions: number;
  /** The cycles beyond those that the fuel has been checked for. */
  covered: number;
  /** What has been checked about the FPU: see `emit/float-checks.ts`. */
  float: number;
}

/** As at a region's entry, and after anything else has run. */
export function knowNothing(): Knowledge {
  return {
    cached: 0,
    singles: 0,
    doubles: 0,
    flags: allFrom('stored'),
    cycles: 0,
    instructions: 0,
    covered: 0,
    float: 0,
  };
}

/** The fuel that is left after some work. Cycles count down in its top half, instructions up below. */
export function fuelAfter(cycles: number, instructions: number): Code {
  const change = instructions - cycles * 2 ** 32;
  return change === 0 ? local.get(FUEL) : i64.add(local.get(FUEL), i64.const(change));
}

/**
 * Writes the body of one translated function. A register is read from its local, and written both
 * there and to memory, so that the function can stop anywhere with next to nothing left to do.
 */
export class Writer {
  known = knowNothing();
  /** The types of the locals after the parameters. */
  readonly locals = new Array<Type>(FIRST_FREE - FIRST_REGISTER).fill(Type.i32);
  /** While set, `set` takes effect only if this holds. */
  predicate: Code | undefined = undefined;

  private node!: Node;
  private readonly code: Code[] = [];
  /** What each open block, loop and `if` stands for, innermost last. */
  private readonly labels: unknown[] = [];
  /** The blocks around the body, innermost first: one for each way in which flags may be pending. */
  private readonly exits = new Map<string, { index: number; flags: Flags }>();
  private readonly keyedLocals = new Map<number, number>();
  private readonly temporaries: { type: Type; index: number }[] = [];
  /** The temporaries that the instruction has taken, one bit each. */
  private taken = 0;

  constructor(
    readonly core: Core,
    private readonly entry: Instruction,
    private readonly handovers: Handover[],
    /** Whether the code may never have run, so that what it will meet is unknown. */
    readonly eager: boolean,
  ) {}

  begin(node: Node): void {
    this.node = node;
    this.taken = 0;
  }

  /** Whether the instruction sets the flags at this place. */
  get setsFlags(): boolean {
    return setsFlags(this.node.instruction!, this.node.it);
  }

  emit(code: Code): void {
    this.code.push(code);
  }

  /** Evaluates an expression now, and gives one that repeats its value. */
  keep(value: Code, type: Type = Type.i32): Code {
    const index = this.temporary(type);
    this.emit(local.set(index, value));
    return local.get(index);
  }

  temporary(type: Type = Type.i32): number {
    const { temporaries } = this;
    let place = temporaries.findIndex(
      (other, at) => other.type === type && !(this.taken & (1 << at)),
    );
    if (place < 0) place = temporaries.push({ type, index: this.newLocal(type) }) - 1;
    this.taken |= 1 << place;
    return temporaries[place]!.index;
  }

  /** A local for the whole function, made when it is first asked for. */
  localFor(key: number, type: Type): number {
    let index = this.keyedLocals.get(key);
    if (index === undefined) this.keyedLocals.set(key, (index = this.newLocal(type)));
    return index;
  }

  /** The result is good until the register is set. */
  get(register: number): Code {
    if (register === PC) return i32.const(this.node.address + 4);
    if (!(this.known.cached & (1 << register))) {
      this.emit(local.set(FIRST_REGISTER + register, loadWord(register)));
      this.known.cached |= 1 << register;
    }
    return local.get(FIRST_REGISTER + register);
  }

  /** `aligned` promises that a new stack pointer needs no masking. */
  set(register: number, value: Code, aligned = false): void {
    if (register === SP && !aligned) value = masked(value, ~3);
    if (this.predicate) value = wasm.select(this.predicate, value, this.get(register));
    const index = FIRST_REGISTER + register;
    this.emit([local.set(index, value), storeWord(register, local.get(index))]);
    this.known.cached |= 1 << register;
  }

  setFlags(sources: Partial<Flags>): void {
    this.known.flags = { ...this.known.flags, ...sources };
  }

  spend(cycles: number): void {
    this.known.cycles += cycles;
    this.known.covered -= cycles;
    this.known.instructions++;
  }

  open(start: Code, label?: unknown): void {
    this.emit(start);
    this.labels.push(label);
  }

  close(): void {
    this.emit(wasm.END);
    this.labels.pop();
  }

  depthOf(label: unknown): number {
    return this.labels.length - 1 - this.labels.lastIndexOf(label);
  }

  /** What `body` learns is forgotten after it. */
  when(condition: Code, body: () => void): void {
    const before = { ...this.known };
    this.open([condition, wasm.IF]);
    body();
    this.close();
    this.known = before;
  }

  /** Hands the instruction to the interpreter. It must not have changed anything yet. */
  stopIf(condition: Code, reason: HandoverReason = 'unusual'): void {
    const number = i32.const(this.handover(reason));
    this.emit([number, wasm.brIf(condition, this.exitDepth()), wasm.DROP]);
  }

  stop(reason: HandoverReason = 'unusual'): void {
    this.emit([i32.const(this.handover(reason)), wasm.br(this.exitDepth())]);
  }

  /** Returns to the dispatcher, to go on at an address with its Thumb bit. */
  leave(target: Code): void {
    const { flags, cycles, instructions } = this.known;
    this.emit([storeWord(TARGET, target), storeFlags(flags)]);
    this.emit(wasm.returnWith(fuelAfter(cycles, instructions)));
  }

  /** Makes this place known to the translator, and gives its number, which is never 0. */
  handover(reason: HandoverReason): number {
    const { address, it, instruction } = this.node;
    const { cycles, instructions } = this.known;
    const { entry } = this;
    const seen = instruction?.seen ?? 0;
    return this.handovers.push({
      reason,
      address,
      it,
      cycles,
      instructions,
      instruction,
      seen,
      entry,
    });
  }

  finish(): Code {
    const number = FIRST_REGISTER;
    const exits = [...this.exits.values()].map(({ flags }) => [
      ...[local.set(number, wasm.END), storeWord(EXIT, local.get(number))],
      ...[storeWord(TARGET, ZERO), storeFlags(flags), wasm.returnWith(local.get(FUEL))],
    ]);
    return [exits.map(() => wasm.BLOCK_WITH_I32), this.code, wasm.UNREACHABLE, exits];
  }

  private newLocal(type: Type): number {
    return FIRST_REGISTER + this.locals.push(type) - 1;
  }

  private exitDepth(): number {
    const { flags } = this.known;
    const key = `${flags.nz} ${flags.c} ${flags.v}`;
    let exit = this.exits.get(key);
    if (!exit) this.exits.set(key, (exit = { index: this.exits.size, flags }));
    return this.labels.length + exit.index;
  }
}
