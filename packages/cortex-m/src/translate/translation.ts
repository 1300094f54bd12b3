import type { Instruction } from '../execute/instruction';

/** How control has reached an instruction: whether a region should start there, and of what kind. */
export const Arrival = { None: 0, Call: 1, Loop: 2, Other: 3 } as const;
export type Arrival = (typeof Arrival)[keyof typeof Arrival];

/** A region of code, compiled to one WebAssembly function that is entered at its first instruction. */
export interface Translation {
  readonly entry: Instruction;
  /** Its place in the dispatcher's table. */
  readonly slot: number;
  readonly instructions: readonly Instruction[];
  /** How often it has stopped for a reason that translating it again would remove. */
  setbacks: number;
  readonly arrival: Arrival;
  /** The fuel that it asks for at its entry. */
  readonly cycles: number;
}

/**
 * Why translated code hands an instruction to the interpreter.
 * - `fuel`: the next event is too close.
 * - `unusual`: this time it needs the slow path: a fault, another memory, a NaN.
 * - `unexplored`: it had never run, or could not be executed, when the region was translated.
 * - `always`: it has no translation. The region goes on afterwards.
 */
export type HandoverReason = 'fuel' | 'unusual' | 'unexplored' | 'always';

/** A place where translated code stops. Registers and flags are stored by then; this is the rest. */
export interface Handover {
  readonly reason: HandoverReason;
  readonly address: number;
  readonly it: number;
  /** What has been executed and not yet taken off the fuel. */
  readonly cycles: number;
  readonly instructions: number;
  readonly instruction: Instruction | undefined;
  /** `instruction.seen` at the time of translation. */
  readonly seen: number;
  /** The region's first instruction. */
  readonly entry: Instruction;
}
