import { defineRegisters } from '@mcu/core';

/** The FMAC's registers. A `locked` field ignores writes while PARAM.START is set. */
export const fmacRegisters = defineRegisters({
  X1BUFCFG: {
    offset: 0x00,
    fields: {
      X1_BASE: [0, 8, 'locked'],
      X1_BUF_SIZE: [8, 8, 'locked'],
      FULL_WM: [24, 2, 'locked'],
    },
  },
  X2BUFCFG: { offset: 0x04, fields: { X2_BASE: [0, 8], X2_BUF_SIZE: [8, 8, 'locked'] } },
  YBUFCFG: {
    offset: 0x08,
    fields: { Y_BASE: [0, 8, 'locked'], Y_BUF_SIZE: [8, 8, 'locked'], EMPTY_WM: [24, 2, 'locked'] },
  },
  PARAM: {
    offset: 0x0c,
    fields: {
      P: [0, 8, 'locked'],
      Q: [8, 8, 'locked'],
      R: [16, 8, 'locked'],
      FUNC: [24, 7, 'locked'],
      START: [31, 1],
    },
  },
  CR: {
    offset: 0x10,
    fields: {
      RIEN: [0, 1],
      WIEN: [1, 1],
      OVFLIEN: [2, 1],
      UNFLIEN: [3, 1],
      SATIEN: [4, 1],
      DMAREN: [8, 1, 'locked'],
      DMAWEN: [9, 1, 'locked'],
      CLIPEN: [15, 1],
      RESET: [16, 1, 'rs'],
    },
  },
  SR: {
    offset: 0x14,
    reset: 1,
    fields: {
      YEMPTY: [0, 1, 'r'],
      X1FULL: [1, 1, 'r'],
      OVFL: [8, 1, 'r'],
      UNFL: [9, 1, 'r'],
      SAT: [10, 1, 'r'],
    },
  },
  WDATA: { offset: 0x18, fields: { WDATA: [0, 16, 'w'] } },
  RDATA: { offset: 0x1c, fields: { RDATA: [0, 16, 'r'] } },
});

/** The values of PARAM.FUNC. The others are reserved. */
export const Func = { LOAD_X1: 1, LOAD_X2: 2, LOAD_Y: 3, FIR: 8, IIR: 9 } as const;

/** The 16-bit words of the memory that X1, X2 and Y share. */
export const MEMORY_WORDS = 256;

// The ranges of P, Q and R in a filter.
export const MIN_P = 2;
export const MAX_FIR_P = 127;
export const MAX_IIR_P = 64;
export const MIN_Q = 1;
export const MAX_Q = 63;
export const MAX_R = 7;

/** The interrupts that a value of SR asks for, as their enable bits in CR. */
export function interruptCauses(status: number): number {
  const { CR, SR } = fmacRegisters;
  return (
    CR.RIEN.of(!SR.YEMPTY.isSet(status)) |
    CR.WIEN.of(!SR.X1FULL.isSet(status)) |
    CR.OVFLIEN.of(SR.OVFL.get(status)) |
    CR.UNFLIEN.of(SR.UNFL.get(status)) |
    CR.SATIEN.of(SR.SAT.get(status))
  );
}
