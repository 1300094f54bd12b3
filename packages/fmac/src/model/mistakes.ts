/** The diagnostics of a running FMAC, by code. */
export const MISTAKES = {
  'fmac-overflow':
    'FMAC.WDATA was written while X1 had no room: the sample is lost, and OVFL stays set until a reset. Write only while X1FULL is 0, and read the results so that the filter does not stall.',
  'fmac-underflow':
    'FMAC.RDATA was read while Y held no result: the value is stale, and UNFL stays set until a reset. Read only while YEMPTY is 0. The first result needs P samples in X1.',
  'fmac-accumulator-wrap':
    "The FMAC's accumulator left its range of -8 to +8 and wrapped, which CLIPEN does not prevent; SAT stays set until a reset. Halve all coefficients and add 1 to R.",
  'fmac-output-wrap':
    'An FMAC output left the range of q1.15 and wrapped, since CLIPEN is 0. Set CLIPEN, or lower the gain. If an IIR runs away, check that a1 to aQ are negated: the FMAC adds them.',
  'fmac-coefficients-moved':
    'FMAC.X2BUFCFG.X2_BASE was moved during a computation, so that result is not reliable. Move it while the filter is stalled: with X1 short of samples, or Y full.',
  'fmac-result-overwritten':
    "A sample was written over an unread result, since the FMAC's Y lies on its X1. With that layout, read each result before writing into the slot that it freed.",
} as const;

export type Mistake = keyof typeof MISTAKES;
