import { UsageError } from '@mcu/core';
import type { Core } from './core';
import { LR, SP } from './decode/operation';
import { FPSCR_BITS } from './exceptions/float-context';
import { readSpecial, Special, writeSpecial } from './execute/special-registers';
import { FPSCR, S0 } from './scratch';

/** A register as a debugger reaches it: with privilege, and whether or not the FPU is on. */
export function namedRegister(
  core: Core,
  name: string,
): { read(): number; write(value: number): void } {
  const word = (index: number, mask = -1) => ({
    read: () => core.r[index]!,
    write: (value: number) => (core.r[index] = value & mask),
  });
  if (/^r(\d|1[0-2])$/.test(name)) return word(Number(name.slice(1)));
  if (/^s([12]?\d|3[01])$/.test(name)) return word(S0 + Number(name.slice(1)));
  switch (name) {
    case 'sp':
      return word(SP, ~3);
    case 'lr':
      return word(LR);
    case 'fpscr':
      return word(FPSCR, FPSCR_BITS);
    case 'pc':
      return { read: () => core.pc, write: (value) => (core.pc = value & ~1) };
    case 'xpsr':
      return { read: () => core.xpsr, write: (value) => (core.xpsr = value) };
    case 'msp':
    case 'psp':
    case 'primask':
    case 'basepri':
    case 'faultmask':
    case 'control':
      return {
        read: () => readSpecial(core, Special[name], true),
        write: (value) => writeSpecial(core, Special[name], value),
      };
    default:
      throw new UsageError(
        'unknown-register',
        `The CPU has no register named ${name}. It has r0 to r12, sp, lr, pc, xpsr, msp, psp, primask, basepri, faultmask, control, fpscr and s0 to s31.`,
      );
  }
}
