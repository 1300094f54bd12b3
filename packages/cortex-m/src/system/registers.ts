import { defineRegisters } from '@mcu/core';

export const ITM_BASE = 0xe0000000;
export const DWT_BASE = 0xe0001000;
/** The offsets of `systemControlRegisters` and `cacheRegisters` count from the SCB's base. */
export const SYSTEM_CONTROL_BASE = 0xe000ed00;
export const MPU_BASE = 0xe000ed90;
export const CORE_DEBUG_BASE = 0xe000edf0;
export const FPU_BASE = 0xe000ef30;
export const STIR_ADDRESS = 0xe000ef00;

/** The part of the System Control Block that is the CPU's own. The chip has the rest. */
export const systemControlRegisters = defineRegisters({
  CCR: {
    offset: 0x14,
    reset: 0x200,
    fields: {
      NONBASETHRDENA: [0, 1],
      USERSETMPEND: [1, 1],
      UNALIGN_TRP: [3, 1],
      DIV_0_TRP: [4, 1],
      BFHFNMIGN: [8, 1],
      STKALIGN: [9, 1],
      DC: [16, 1],
      IC: [17, 1],
      BP: [18, 1, 'r'],
    },
  },
  CFSR: {
    offset: 0x28,
    fields: {
      IACCVIOL: [0, 1, 'rc_w1'],
      DACCVIOL: [1, 1, 'rc_w1'],
      MUNSTKERR: [3, 1, 'rc_w1'],
      MSTKERR: [4, 1, 'rc_w1'],
      MLSPERR: [5, 1, 'rc_w1'],
      MMARVALID: [7, 1, 'rc_w1'],
      IBUSERR: [8, 1, 'rc_w1'],
      PRECISERR: [9, 1, 'rc_w1'],
      IMPRECISERR: [10, 1, 'rc_w1'],
      UNSTKERR: [11, 1, 'rc_w1'],
      STKERR: [12, 1, 'rc_w1'],
      LSPERR: [13, 1, 'rc_w1'],
      BFARVALID: [15, 1, 'rc_w1'],
      UNDEFINSTR: [16, 1, 'rc_w1'],
      INVSTATE: [17, 1, 'rc_w1'],
      INVPC: [18, 1, 'rc_w1'],
      NOCP: [19, 1, 'rc_w1'],
      UNALIGNED: [24, 1, 'rc_w1'],
      DIVBYZERO: [25, 1, 'rc_w1'],
    },
  },
  HFSR: {
    offset: 0x2c,
    fields: { VECTTBL: [1, 1, 'rc_w1'], FORCED: [30, 1, 'rc_w1'], DEBUGEVT: [31, 1, 'rc_w1'] },
  },
  DFSR: { offset: 0x30, fields: { BKPT: [1, 1, 'rc_w1'] } },
  MMFAR: { offset: 0x34 },
  BFAR: { offset: 0x38 },
  CPACR: { offset: 0x88, fields: { CP10: [20, 2], CP11: [22, 2] } },
});

/** The Cortex-M7's. Its caches hold nothing here, so their maintenance registers ignore writes. */
export const cacheRegisters = defineRegisters({
  CLIDR: { offset: 0x78, reset: 0x09000003, access: 'r' },
  CTR: { offset: 0x7c, reset: 0x8303c003, access: 'r' },
  CCSIDR: { offset: 0x80, access: 'r' },
  CSSELR: { offset: 0x84, fields: { IND: [0, 1] } },
  ITCMCR: { offset: 0x290, reset: 1, fields: { EN: [0, 1], RMW: [1, 1], RETEN: [2, 1] } },
  DTCMCR: { offset: 0x294, reset: 1, fields: { EN: [0, 1], RMW: [1, 1], RETEN: [2, 1] } },
  CACR: { offset: 0x29c, fields: { SIWT: [0, 1], ECCDIS: [1, 1], FORCEWT: [2, 1] } },
});

const RBAR = { fields: { REGION: [0, 4, 'w'], VALID: [4, 1, 'w'], ADDR: [5, 27, 'w'] } } as const;
const RASR = {
  fields: {
    ENABLE: [0, 1],
    SIZE: [1, 5],
    SRD: [8, 8],
    B: [16, 1],
    C: [17, 1],
    S: [18, 1],
    TEX: [19, 3],
    AP: [24, 3],
    XN: [28, 1],
  },
} as const;

export const mpuRegisters = defineRegisters({
  TYPE: { offset: 0x00, fields: { DREGION: [8, 8, 'r'] } },
  CTRL: { offset: 0x04, fields: { ENABLE: [0, 1], HFNMIENA: [1, 1], PRIVDEFENA: [2, 1] } },
  RNR: { offset: 0x08, fields: { REGION: [0, 8] } },
  RBAR: { offset: 0x0c, ...RBAR },
  RASR: { offset: 0x10, ...RASR },
  RBAR_A1: { offset: 0x14, ...RBAR },
  RASR_A1: { offset: 0x18, ...RASR },
  RBAR_A2: { offset: 0x1c, ...RBAR },
  RASR_A2: { offset: 0x20, ...RASR },
  RBAR_A3: { offset: 0x24, ...RBAR },
  RASR_A3: { offset: 0x28, ...RASR },
});

export const fpuRegisters = defineRegisters({
  FPCCR: {
    offset: 0x04,
    reset: 0xc0000000,
    fields: {
      LSPACT: [0, 1],
      USER: [1, 1],
      THREAD: [3, 1],
      HFRDY: [4, 1],
      MMRDY: [5, 1],
      BFRDY: [6, 1],
      MONRDY: [8, 1],
      LSPEN: [30, 1],
      ASPEN: [31, 1],
    },
  },
  FPCAR: { offset: 0x08, fields: { ADDRESS: [3, 29] } },
  FPDSCR: { offset: 0x0c, fields: { RMode: [22, 2], FZ: [24, 1], DN: [25, 1], AHP: [26, 1] } },
  MVFR0: { offset: 0x10, access: 'r' },
  MVFR1: { offset: 0x14, access: 'r' },
  MVFR2: { offset: 0x18, access: 'r' },
});

export const coreDebugRegisters = defineRegisters({
  DHCSR: { offset: 0x0, fields: { C_DEBUGEN: [0, 1, 'r'] } },
  DEMCR: { offset: 0xc, fields: { VC: [0, 11], MON_EN: [16, 1], TRCENA: [24, 1] } },
});

export const dwtRegisters = defineRegisters({
  CTRL: { offset: 0x0, fields: { CYCCNTENA: [0, 1] } },
  CYCCNT: { offset: 0x4 },
});

/** TER and TCR start as a probe leaves them, so that output needs no set-up. */
export const itmRegisters = defineRegisters({
  PORT: { offset: 0x000, count: 32, reset: 1, access: 'r' },
  TER: { offset: 0xe00, reset: 0xffffffff },
  TPR: { offset: 0xe40, fields: { PRIVMASK: [0, 4] } },
  TCR: {
    offset: 0xe80,
    reset: 1,
    fields: {
      ITMENA: [0, 1],
      TSENA: [1, 1],
      SYNCENA: [2, 1],
      TXENA: [3, 1],
      SWOENA: [4, 1],
      TraceBusID: [16, 7],
    },
  },
});
