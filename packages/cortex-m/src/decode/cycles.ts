import type { Operation } from './operation';

// The table in docs/cpu.md: roughly a Cortex-M4 whose memory has no wait states.

/** On top of its own cost, for any instruction that changes the flow. */
export const BRANCH_CYCLES = 2;
/** An instruction whose condition fails, or which faults. */
export const SKIPPED_CYCLES = 1;
export const EXCEPTION_ENTRY_CYCLES = 12;
export const EXCEPTION_RETURN_CYCLES = 10;
/** From one handler straight into the next, in place of a return and an entry. */
export const TAIL_CHAIN_CYCLES = 6;

export function cyclesOf({ op, width, double }: Operation): number {
  switch (op) {
    case 'ldr':
    case 'ldrt':
    case 'ldrex':
    case 'strex':
    case 'tb':
      return 2;
    case 'ldm':
    case 'stm':
    case 'ldrd':
    case 'strd':
    case 'vldr':
    case 'vstr':
      return 1 + (width >> 2);
    case 'vmla':
    case 'vfma':
      return 3;
    case 'div':
      return 7;
    case 'vdiv':
    case 'vsqrt':
      return double ? 30 : 14;
    default:
      return 1;
  }
}
