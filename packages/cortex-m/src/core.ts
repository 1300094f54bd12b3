import type { ProcessorPort } from '@mcu/core/processor';
import { SP } from './decode/operation';
import { Exceptions } from './exceptions/exceptions';
import { Faults } from './exceptions/faults';
import { FloatContext } from './exceptions/float-context';
import { FloatUnit } from './float';
import { DataAccess } from './memory/data-access';
import { Guard, PRIVILEGED_GUARDS, USER_GUARDS } from './memory/guard';
import { Windows } from './memory/windows';
import { Debug } from './run/debug';
import { Polling } from './run/polling';
import { Slice } from './run/slice';
import * as word from './scratch';
import { Flag } from './scratch';
import { Console } from './system/console';
import { SystemControl } from './system/control';
import { Mpu } from './system/mpu';
import { SYSTEM_CONTROL_BASE } from './system/registers';
import { Arrival } from './translate/translation';

/** The bits of CONTROL. */
export const Control = { nPRIV: 1, SPSEL: 2, FPCA: 4 } as const;

/** What the core is doing, a debugger aside. It is `waiting` in WFE, and `sleeping` in WFI. */
export type Activity = 'off' | 'running' | 'sleeping' | 'waiting' | 'exited' | 'locked-up';

/** The registers of a Cortex-M, and the parts that instructions work with. Addresses are signed. */
export class Core {
  /** R0 to R15, and the other words of `scratch.ts`. */
  readonly r: Int32Array;
  /** The instruction that is executing, or that is next. */
  pc = 0;
  /** Where the executing instruction goes on. */
  nextPc = 0;
  /** ITSTATE */
  it = 0;
  /** EPSR.T */
  thumb = true;
  privileged = true;
  /** The `Guard` bits that apply now, and all that ever have. */
  guardMask = 0;
  guardMasksUsed = 0;
  activity: Activity = 'off';
  exitCode = 0;
  instructions = 0;
  resets = 0;

  /** The EXC_RETURN value that the last instruction has loaded into the PC, or 0. */
  excReturn = 0;
  /** For the translator: how an exception's entry or return has reached the PC. */
  arrival: Arrival = Arrival.None;
  /** Something has happened that only the run loop can deal with. */
  disturbed = false;
  /** Something has happened that the caller may be waiting for. */
  noticeable = false;

  readonly time = new Slice();
  readonly fpu: FloatUnit;
  readonly windows: Windows;
  readonly memory: DataAccess;
  readonly system: SystemControl;
  readonly mpu: Mpu;
  readonly float: FloatContext;
  readonly faults: Faults;
  readonly exceptions: Exceptions;
  readonly console: Console;
  readonly debug: Debug;
  readonly polling: Polling;

  constructor(readonly port: ProcessorPort) {
    const { buffer } = port.memories;
    this.r = new Int32Array(buffer, 0, word.WORDS);
    this.fpu = new FloatUnit(buffer, 4 * word.S0, 4 * word.FPSCR);
    this.windows = new Windows(port.memories);
    this.memory = new DataAccess(this);
    const block = port.addBlock('CPU', SYSTEM_CONTROL_BASE);
    this.system = new SystemControl(this, block);
    this.mpu = new Mpu(this);
    this.float = new FloatContext(this);
    this.faults = new Faults(this, block);
    this.exceptions = new Exceptions(this);
    this.console = new Console(this);
    this.debug = new Debug(this);
    this.polling = new Polling(this);
  }

  /** N, Z, C and V, in the top four bits. */
  get nzcv(): number {
    const { r } = this;
    const z = r[Flag.Z] === 0 ? 1 : 0;
    return (r[Flag.N]! & 0x80000000) | (z << 30) | (r[Flag.C]! << 29) | ((r[Flag.V]! >>> 31) << 28);
  }

  set nzcv(value: number) {
    const { r } = this;
    r[Flag.N] = value;
    r[Flag.Z] = ~value & 0x40000000;
    r[Flag.C] = (value >> 29) & 1;
    r[Flag.V] = value << 3;
  }

  get apsr(): number {
    return this.nzcv | (this.r[Flag.Q]! << 27) | (this.r[word.GE]! << 16);
  }

  get xpsr(): number {
    const epsr = ((this.it & 3) << 25) | (this.thumb ? 1 << 24 : 0) | ((this.it & 0xfc) << 8);
    return this.apsr | epsr | this.port.nvic.state.current;
  }

  /** Leaves IPSR alone: that is the NVIC's. */
  set xpsr(value: number) {
    this.nzcv = value;
    this.r[Flag.Q] = (value >> 27) & 1;
    this.r[word.GE] = (value >> 16) & 15;
    this.thumb = (value & (1 << 24)) !== 0;
    const it = ((value >> 25) & 3) | ((value >> 8) & 0xfc);
    // Without a mask these are the ICI bits, and an interrupted LDM or STM may simply start again.
    this.it = it & 15 ? it : 0;
  }

  get control(): number {
    return this.r[word.CONTROL]!;
  }

  /** Switches stacks if SPSEL changes. */
  set control(value: number) {
    const { r } = this;
    if ((r[word.CONTROL]! ^ value) & Control.SPSEL) {
      const other = r[word.OTHER_SP]!;
      r[word.OTHER_SP] = r[SP]!;
      r[SP] = other;
    }
    r[word.CONTROL] = value & 7;
    this.updateMode();
  }

  /** The word that holds MSP or PSP at present. */
  stackWord(process: boolean): number {
    return process === ((this.control & Control.SPSEL) !== 0) ? SP : word.OTHER_SP;
  }

  guardMaskFor(privileged: boolean): number {
    const always = Guard.Code | Guard.Breakpoint;
    if (!this.mpu.enabled) return always | Guard.DefaultFetch;
    return always | (privileged ? PRIVILEGED_GUARDS : USER_GUARDS);
  }

  /** Works out what follows from the mode, CONTROL, and the settings of the MPU and the FPU. */
  updateMode(): void {
    this.privileged = this.port.nvic.state.current !== 0 || !(this.control & Control.nPRIV);
    this.r[word.FLOAT_READY] = this.float.isReady() ? 1 : 0;
    const mask = this.guardMaskFor(this.privileged);
    if (mask === this.guardMask) return;
    this.r[word.GUARD_MASK] = this.guardMask = mask;
    this.guardMasksUsed |= mask;
    this.disturb();
  }

  setActivity(activity: Activity): void {
    this.activity = activity;
    this.noticeable = true;
    this.disturb();
  }

  /** Within a slice: gives models, traces and diagnostics the CPU's time, as far as that passes no event. */
  publishTime(): void {
    const { scheduler } = this.port;
    const { now } = this.time;
    scheduler.now = now < scheduler.next ? now : scheduler.next;
  }

  /** Makes the engine return to the run loop after this instruction. */
  disturb(): void {
    this.disturbed = true;
    this.time.cut();
  }
}
