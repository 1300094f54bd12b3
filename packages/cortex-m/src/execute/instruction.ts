import type { Core } from '../core';
import { cyclesOf } from '../decode/cycles';
import { Operation, type Decoded, type Op } from '../decode/operation';
import { NO_WINDOW, type AccessSite, type Window } from '../memory/windows';
import { shortcutOf, type Shortcut } from '../run/shortcut';
import type { Translation } from '../translate/translation';
import { controlSemantics } from './control';
import { dataSemantics } from './data';
import { dspSemantics } from './dsp';
import { floatSemantics } from './float';
import { memorySemantics } from './memory';

/** What some instructions do. One that faults throws an `Abort` before it changes a register. */
export type Semantics<Ops extends Op> = Readonly<Record<Ops, (core: Core, i: Instruction) => void>>;

const SEMANTICS: Semantics<Op> = /* @__PURE__ */ Object.assign(
  /* @__PURE__ */ Object.assign({}, dataSemantics, dspSemantics),
  memorySemantics,
  controlSemantics,
  floatSemantics,
);

/** An instruction in memory, with what the engines have learnt by running it. */
export class Instruction extends Operation implements AccessSite {
  declare readonly address: number;
  declare readonly end: number;
  declare readonly cycles: number;
  declare readonly execute: Semantics<Op>[Op];
  declare readonly shortcut: Shortcut;
  /** The instruction at `end`, once both have run. */
  following: Instruction | undefined = undefined;
  /** `Guard` bits: reasons to look closer before it is executed. */
  guards = 0;
  window: Window = NO_WINDOW;
  /** The memories that it has accessed; for floating-point arithmetic, FPSCR's unusual settings. */
  seen = 0;
  /** How often it has been interpreted, which tells the translator what is busy. */
  runs = 0;
  /** How often control has arrived here by a jump, while there was no translation. */
  heat = 0;
  /** Whether some translation has held it. */
  translated = false;
  /** The translation that starts here. */
  translation: Translation | undefined = undefined;

  constructor(
    decoded: Decoded,
    address: number,
    readonly size: number,
    readonly encoding: number,
  ) {
    super(decoded);
    this.address = address;
    this.end = (address + size) | 0;
    this.cycles = cyclesOf(this);
    this.shortcut = shortcutOf(this);
    this.execute = SEMANTICS[this.op];
  }
}
