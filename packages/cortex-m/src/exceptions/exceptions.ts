import { BusError, formatHex } from '@mcu/core';
import { Exception, type ProcessorPort } from '@mcu/core/processor';
import { Control, type Core } from '../core';
import {
  EXCEPTION_ENTRY_CYCLES,
  EXCEPTION_RETURN_CYCLES,
  TAIL_CHAIN_CYCLES,
} from '../decode/cycles';
import { LR, SP } from '../decode/operation';
import { READ_GUARDS } from '../memory/guard';
import { AccessSite } from '../memory/windows';
import { EVENT, EXCLUSIVE, STATE_WORDS } from '../scratch';
import { systemControlRegisters } from '../system/registers';
import { Arrival } from '../translate/translation';
import { Abort, asAbort } from './abort';

const { CCR } = systemControlRegisters;

// The bits of EXC_RETURN.
const TO_PROCESS_STACK = 0x04;
const TO_THREAD = 0x08;
const BASIC_FRAME = 0x10;
const ALWAYS_SET = 0xffffffe1 | 0;

const BASIC_FRAME_BYTES = 0x20;
const EXTENDED_FRAME_BYTES = 0x68;
/** In a stacked xPSR: a word of padding lies above the frame. */
const PADDED = 0x200;
const IPSR = 0x1ff;

/** Reset, and the entry to and return from exceptions (Architecture Reference Manual, B1.5). */
export class Exceptions {
  /** A copy of IPSR, which says where the core was when a reset has already cleared the NVIC's. */
  current = 0;

  private readonly nvic: ProcessorPort['nvic'];
  private readonly stackSite = new AccessSite();
  private readonly vectorSite = new AccessSite();

  constructor(private readonly core: Core) {
    this.nvic = core.port.nvic;
  }

  reset(): void {
    const { core } = this;
    core.r.fill(0, 0, STATE_WORDS);
    core.xpsr = 0;
    core.r[LR] = -1;
    core.excReturn = 0;
    this.current = 0;
    core.resets++;
    core.updateMode();
    core.setActivity('running');
    const [stack, start] = [this.vector(0), this.vector(1)];
    if (stack === undefined || start === undefined) return core.faults.lockUp(this.noVector(1));
    core.r[SP] = stack & ~3;
    this.jump(start);
  }

  /** Takes the exception that is ready. */
  enter(): void {
    const { core } = this;
    const excReturn = this.pushFrame();
    if (core.activity !== 'locked-up') this.take(excReturn);
    core.time.left -= EXCEPTION_ENTRY_CYCLES;
  }

  /** Returns from a handler, or goes on to the next one with the frame left where it is. */
  leave(excReturn: number): void {
    const { core, nvic } = this;
    const { state } = nvic;
    const exception = state.current;
    let fault = this.checkReturn(exception, excReturn);
    if (exception !== Exception.NonMaskableInt) state.faultmask = false;
    nvic.exit(exception, exception);
    if (!fault && !nvic.ready) fault = this.popFrame(excReturn);
    else if (!fault) {
      core.time.left -= TAIL_CHAIN_CYCLES;
      return this.take(excReturn);
    }
    core.time.left -= EXCEPTION_RETURN_CYCLES;
    if (fault) {
      core.faults.raise(fault);
      if (core.activity !== 'locked-up') this.take(excReturn);
    } else if (state.current === 0 && core.system.sleepsOnExit) {
      core.setActivity('sleeping');
    }
  }

  private pushFrame(): number {
    const { core } = this;
    const { r, control, memory } = core;
    const extended = (control & Control.FPCA) !== 0;
    const aligns = extended || core.system.alignsStack;
    const padding = aligns ? r[SP]! & 4 : 0;
    const frame = (r[SP]! - padding - (extended ? EXTENDED_FRAME_BYTES : BASIC_FRAME_BYTES)) | 0;
    const direct =
      memory.locateStore(this.stackSite, frame, BASIC_FRAME_BYTES, core.guardMask) >> 2;
    const words = direct < 0 ? memory.transfer : memory.words;
    const at = Math.max(direct, 0);
    words[at] = r[0]!;
    words[at + 1] = r[1]!;
    words[at + 2] = r[2]!;
    words[at + 3] = r[3]!;
    words[at + 4] = r[12]!;
    words[at + 5] = r[14]!;
    words[at + 6] = core.pc;
    words[at + 7] = core.xpsr | (padding ? PADDED : 0);
    r[SP] = frame;
    try {
      if (direct < 0) memory.writeWords(this.stackSite, frame, 8, core.privileged);
      if (extended) core.float.push((frame + BASIC_FRAME_BYTES) | 0);
    } catch (thrown) {
      const what = 'stacking for an exception (has the stack overflowed?)';
      core.faults.raise(asAbort(thrown).during(what, 'MSTKERR', 'STKERR'));
    }
    return (
      ALWAYS_SET |
      (extended ? 0 : BASIC_FRAME) |
      (this.nvic.state.current === 0 ? TO_THREAD : 0) |
      (control & Control.SPSEL ? TO_PROCESS_STACK : 0)
    );
  }

  private take(excReturn: number): void {
    const { core, nvic } = this;
    const exception = nvic.ready;
    const handler = this.vector(exception);
    if (handler === undefined) {
      if (exception <= Exception.HardFault) return core.faults.lockUp(this.noVector(exception));
      core.faults.raise(this.noVector(exception));
      return this.take(excReturn);
    }
    nvic.enter((this.current = exception));
    core.r[LR] = excReturn;
    core.r[EXCLUSIVE] = 0;
    core.r[EVENT] = 1;
    core.it = 0;
    core.control &= Control.nPRIV;
    this.jump(handler);
  }

  private checkReturn(exception: number, excReturn: number): Abort | undefined {
    const { nvic } = this;
    const toThread = (excReturn & TO_THREAD) !== 0;
    const wellFormed = (excReturn & (ALWAYS_SET | 2)) === ALWAYS_SET;
    if (!wellFormed || (!toThread && excReturn & TO_PROCESS_STACK)) {
      return this.invalidReturn(`${formatHex(excReturn)} is not a valid EXC_RETURN`);
    }
    if (!nvic.isActive(exception)) return this.invalidReturn('its exception is not active');
    if (toThread && nvic.activeCount() > 1 && !this.core.system.bank.isSet(CCR.NONBASETHRDENA)) {
      return this.invalidReturn('it asked for thread mode while another exception is active');
    }
    return undefined;
  }

  /** Changes no register if it fails. */
  private popFrame(excReturn: number): Abort | undefined {
    const { core } = this;
    const { r } = core;
    const toThread = (excReturn & TO_THREAD) !== 0;
    const toProcess = (excReturn & TO_PROCESS_STACK) !== 0;
    const extended = !(excReturn & BASIC_FRAME);
    const unprivileged = core.control & Control.nPRIV;
    const privileged = !(toThread && unprivileged);
    const stack = core.stackWord(toProcess);
    const frame = r[stack]!;
    const { memory } = core;
    const guards = core.guardMaskFor(privileged) & READ_GUARDS;
    const direct = memory.locate(this.stackSite, frame, BASIC_FRAME_BYTES, guards) >> 2;
    const words = direct < 0 ? memory.transfer : memory.words;
    const at = Math.max(direct, 0);
    try {
      if (extended) core.float.pop((frame + BASIC_FRAME_BYTES) | 0, privileged);
      if (direct < 0) memory.readWords(this.stackSite, frame, 8, privileged);
    } catch (thrown) {
      return asAbort(thrown).during('unstacking after an exception', 'MUNSTKERR', 'UNSTKERR');
    }
    const xpsr = words[at + 7]!;
    if (toThread !== ((xpsr & IPSR) === 0)) {
      return this.invalidReturn('the xPSR on the stack does not fit its EXC_RETURN');
    }

    r[0] = words[at]!;
    r[1] = words[at + 1]!;
    r[2] = words[at + 2]!;
    r[3] = words[at + 3]!;
    r[12] = words[at + 4]!;
    r[14] = words[at + 5]!;
    core.pc = words[at + 6]! & ~1;
    core.arrival = Arrival.Other;
    core.xpsr = xpsr;
    const padded = xpsr & PADDED && (extended || core.system.alignsStack);
    r[stack] = (frame + (extended ? EXTENDED_FRAME_BYTES : BASIC_FRAME_BYTES)) | (padded ? 4 : 0);
    r[EXCLUSIVE] = 0;
    r[EVENT] = 1;
    this.nvic.state.current = this.current = xpsr & IPSR;
    core.control = unprivileged | (toProcess ? Control.SPSEL : 0) | (extended ? Control.FPCA : 0);
    return undefined;
  }

  private jump(vector: number): void {
    this.core.arrival = Arrival.Call;
    this.core.pc = vector & ~1;
    this.core.thumb = (vector & 1) === 1;
  }

  private vectorAddress(exception: number): number {
    return (this.core.system.vectorTable + 4 * exception) | 0;
  }

  /** The MPU does not apply to the vector table. */
  private vector(exception: number): number | undefined {
    const { memory, port } = this.core;
    const address = this.vectorAddress(exception);
    const index = memory.locate(this.vectorSite, address, 4, 0) >> 2;
    if (index >= 0) return memory.words[index];
    try {
      return port.bus.peek(address >>> 0, 4) | 0;
    } catch (error) {
      if (error instanceof BusError) return undefined;
      throw error;
    }
  }

  private invalidReturn(reason: string): Abort {
    const handler = this.nvic.name(this.current);
    return new Abort('INVPC', `the ${handler} handler could not return, because ${reason}`);
  }

  private noVector(exception: number): Abort {
    const address = this.vectorAddress(exception);
    const cause = `there is no vector to read at ${formatHex(address)}: check VTOR`;
    return new Abort('VECTTBL', cause, address >>> 0);
  }
}
