/** The first four are the values of FPSCR.RMode. Only FPv5's instructions can ask for `Away`. */
export const Rounding = { Nearest: 0, Up: 1, Down: 2, Zero: 3, Away: 4 } as const;
export type Rounding = (typeof Rounding)[keyof typeof Rounding];

// FPSCR's cumulative flags: invalid operation, division by zero, overflow, underflow, inexact and
// input denormal.
export const IOC = 0x01;
export const DZC = 0x02;
export const OFC = 0x04;
export const UFC = 0x08;
export const IXC = 0x10;
export const IDC = 0x80;

// Its controls: rounding mode, flush to zero, default NaN and alternative half precision.
export const RMODE = 3 << 22;
export const FZ = 1 << 24;
export const DN = 1 << 25;
export const AHP = 1 << 26;

/** A view of the one word that holds FPSCR. */
export type Fpscr = Int32Array;

/** The rounding mode that FPSCR selects. */
export function roundingOf(fpscr: Fpscr): Rounding {
  return ((fpscr[0]! & RMODE) >>> 22) as Rounding;
}
