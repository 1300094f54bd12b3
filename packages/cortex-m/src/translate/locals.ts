// The locals of a translated function.

/** The parameters: `scratch.ts`'s fuel, and how many translated calls are on the host's stack. */
export const FUEL = 0;
export const DEPTH = 1;
/** R0 to R14. */
export const FIRST_REGISTER = 2;
/** What the flags will be computed from, if anybody asks. */
export const FLAG_RESULT = 17;
export const FLAG_LEFT = 18;
export const FLAG_RIGHT = 19;
export const FLAG_CARRY = 20;
export const FLAG_OVERFLOW = 21;
export const FLAG_PENDING = 22;

/** From here on they are made as needed. */
export const FIRST_FREE = 23;
