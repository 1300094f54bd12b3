import type { RegisterBank } from '@mcu/core';
import { Exception } from '@mcu/core/processor';
import type { Core } from '../core';
import { AccessSite } from '../memory/windows';
import { CONTROL, FPSCR, S0 } from '../scratch';
import { FPU_BASE, fpuRegisters } from '../system/registers';
import { Abort, asAbort } from './abort';

const { FPCCR, FPCAR, FPDSCR, MVFR0, MVFR1, MVFR2 } = fpuRegisters;

const FPCA = 4;
/** The bits of FPSCR that exist. */
export const FPSCR_BITS = 0xf7c0009f | 0;
/** S0 to S15 and FPSCR. */
export const FLOAT_FRAME_WORDS = 17;

const FEATURES = {
  'fpv4-sp': [0x10110021, 0x11000011, 0x00],
  'fpv5-sp': [0x10110021, 0x11000011, 0x40],
  'fpv5-dp': [0x10110221, 0x12000011, 0x40],
} as const;

/** Who may use the FPU, and how its registers get onto the stack when an exception comes. */
export class FloatContext {
  private readonly bank: RegisterBank;
  /** A copy of FPCCR.ASPEN. */
  private automatic = true;
  private readonly site = new AccessSite();

  constructor(private readonly core: Core) {
    const block = core.port.addBlock('FPU', FPU_BASE);
    const bank = (this.bank = block.registers(fpuRegisters));
    const applyControl = () => {
      this.automatic = bank.isSet(FPCCR.ASPEN);
      core.updateMode();
    };
    bank.on(FPCCR, { write: applyControl });
    block.onReset(applyControl);
    block.onRestore(applyControl);
    const features = FEATURES[block.device.cpu.fpu];
    [MVFR0, MVFR1, MVFR2].forEach((register, index) =>
      bank.on(register, { read: () => features[index]! }),
    );
  }

  /** Whether CPACR lets the running code use the FPU. */
  isEnabled(): boolean {
    const access = this.core.system.floatAccess;
    return access === 3 || (access === 1 && this.core.privileged);
  }

  /** Whether `prepare` has nothing to do. */
  isReady(): boolean {
    const hasContext = (this.core.control & FPCA) !== 0 || !this.automatic;
    return hasContext && this.isEnabled() && !this.bank.isSet(FPCCR.LSPACT);
  }

  /** ExecuteFPCheck: what comes before any floating-point instruction. */
  prepare(): void {
    const { core, bank } = this;
    if (!this.isEnabled()) throw floatDisabled();
    if (bank.isSet(FPCCR.LSPACT)) this.stackLazily();
    if (this.automatic && !(core.control & FPCA)) {
      core.r[FPSCR] = bank.read(FPDSCR);
      core.r[CONTROL]! |= FPCA;
    }
    core.updateMode();
  }

  /** Fills the floating-point part of a frame, or only reserves it. */
  push(address: number): void {
    const { core, bank } = this;
    if (!bank.isSet(FPCCR.LSPEN)) return this.store(address, core.privileged);
    const { faults, port } = core;
    bank.write(FPCAR, address);
    bank.write(
      FPCCR,
      (bank.read(FPCCR) & (FPCCR.ASPEN.mask | FPCCR.LSPEN.mask)) |
        FPCCR.LSPACT.mask |
        FPCCR.USER.of(!core.privileged) |
        FPCCR.THREAD.of(port.nvic.state.current === 0) |
        FPCCR.HFRDY.of(faults.canTake(Exception.HardFault)) |
        FPCCR.MMRDY.of(faults.canTake(Exception.MemoryManagement)) |
        FPCCR.BFRDY.of(faults.canTake(Exception.BusFault)),
    );
  }

  pop(address: number, privileged: boolean): void {
    if (this.bank.isSet(FPCCR.LSPACT)) return this.bank.set(FPCCR.LSPACT, false);
    const { r, memory } = this.core;
    const words = memory.readWords(this.site, address, FLOAT_FRAME_WORDS, privileged);
    for (let index = 0; index < 16; index++) r[S0 + index] = words[index]!;
    r[FPSCR] = words[16]! & FPSCR_BITS;
  }

  private store(address: number, privileged: boolean): void {
    const { r, memory } = this.core;
    for (let index = 0; index < 16; index++) memory.transfer[index] = r[S0 + index]!;
    memory.transfer[16] = r[FPSCR]!;
    memory.writeWords(this.site, address, FLOAT_FRAME_WORDS, privileged);
  }

  private stackLazily(): void {
    const { bank, core } = this;
    bank.set(FPCCR.LSPACT, false);
    try {
      this.store(bank.read(FPCAR) | 0, !bank.isSet(FPCCR.USER));
    } catch (thrown) {
      throw asAbort(thrown).during('stacking the FPU registers', 'MLSPERR', 'LSPERR');
    }
    core.time.left -= FLOAT_FRAME_WORDS;
  }
}

export function floatDisabled(): Abort {
  return new Abort(
    'NOCP',
    'a floating-point instruction ran with the FPU off: set CP10 and CP11 in CPACR first',
  );
}
