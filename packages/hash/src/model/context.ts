import { defineRegisters } from '@mcu/core';

/**
 * What the CSR words mean. ST publishes only where the FIFO and the HMAC words lie, so the rest is
 * ours. Saved contexts and snapshots hold it: it must not change.
 */
export const contextLayout = defineRegisters({
  /** CSR0 */
  CORE: {
    offset: 0xf8,
    fields: {
      DCIS: [0, 1],
      DINIS: [1, 1],
      DINNE: [2, 1],
      /** DIN still has the last word of a transfer that ended under MDMAT. */
      LEFTOVER: [3, 1],
      NBW: [4, 4],
      ALGO: [8, 2],
      MODE: [10, 1],
      LKEY: [11, 1],
      STEP: [12, 3],
    },
  },
  /** CSR1: the word in the holding stage, swapped. */
  HELD: { offset: 0xfc },
  /** CSR2: unused, since its reset value varies. */
  SPARE: { offset: 0x100 },
  /** CSR3 and CSR4: the bits hashed so far, low word first. */
  LENGTH: { offset: 0x104, count: 2 },
  /** CSR5 to CSR12 */
  CHAIN: { offset: 0x10c, count: 8 },
  /** CSR22 to CSR37, swapped. */
  FIFO: { offset: 0x150, count: 16 },
  /** CSR38 to CSR45: HMAC's inner digest. */
  INNER: { offset: 0x190, count: 8 },
});

/** CORE.STEP: what the words that come next are. */
export const Step = { NONE: 0, INNER_KEY: 1, MESSAGE: 2, OUTER_KEY: 3, DONE: 4 } as const;
