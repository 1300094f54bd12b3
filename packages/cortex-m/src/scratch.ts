// The CPU's part of the chip's linear memory, where both engines keep its registers.

// Word numbers. R0 to R15 come first; R15 holds what an instruction reads as the PC.

/**
 * The flags are stored as they are cheapest to make: Z is set if its word is 0, N and V if theirs are
 * negative, and C and Q are 0 or 1. As an enum they are literals in the interpreter's machine code.
 */
export const enum Flag {
  Z = 16,
  N = 17,
  V = 18,
  C = 19,
  Q = 20,
}
export const GE = 21;
export const CONTROL = 22;
/** Whichever of MSP and PSP is not in R13. */
export const OTHER_SP = 23;
/** The local monitor of LDREX and STREX: 1 while it is open. */
export const EXCLUSIVE = 24;
/** The event register of WFE. */
export const EVENT = 25;
export const FPSCR = 26;
export const S0 = 28;
/** The words before this one are the program's state. */
export const STATE_WORDS = 60;

/** The `Guard` bits that apply at the present privilege. */
export const GUARD_MASK = 60;
/** 1 while a floating-point instruction can run with nothing to check or stack first. */
export const FLOAT_READY = 61;
/** Translated code's fuel, as one 64-bit number: instructions done, and cycles left. */
export const INSTRUCTIONS_DONE = 62;
export const CYCLES_LEFT = 63;
/** Where translated code goes next, with the Thumb bit; or 0, with the number of its `EXIT`. */
export const TARGET = 64;
export const EXIT = 65;
export const WORDS = 66;

// Byte offsets.

/** Pairs of words, a target and the table slot of its translation, by the target's low bits. */
export const ENTRY_TABLE = 0x1000;
export const ENTRY_COUNT = 0x8000;
/** One byte of `Guard` bits for each 32 bytes of memory, up to the end of the scratch space. */
export const GUARD_MAP = ENTRY_TABLE + 8 * ENTRY_COUNT;
