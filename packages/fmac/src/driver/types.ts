/** HAL_FMAC_StateTypeDef. A handle is READY while its filter runs; BUSY_RD and BUSY_WR are its two sides' states. */
export const FmacState = {
  RESET: 0x00,
  READY: 0x20,
  BUSY: 0x24,
  BUSY_RD: 0x25,
  BUSY_WR: 0x26,
  TIMEOUT: 0xa0,
  ERROR: 0xe0,
} as const;
export type FmacState = (typeof FmacState)[keyof typeof FmacState];

/** The bits of `errorCode`. */
export const FmacError = {
  NONE: 0,
  SAT: 0x01,
  UNFL: 0x02,
  OVFL: 0x04,
  DMA: 0x08,
  RESET: 0x10,
  PARAM: 0x20,
  INVALID_CALLBACK: 0x40,
  TIMEOUT: 0x80,
} as const;

/** PARAM.FUNC, in place. */
export const FmacFunction = {
  LOAD_X1: 0x1000000,
  LOAD_X2: 0x2000000,
  LOAD_Y: 0x3000000,
  CONVO_FIR: 0x8000000,
  IIR_DIRECT_FORM_1: 0x9000000,
} as const;

/** A watermark in place, by its samples. NO_VALUE keeps the one that is set. */
export const FmacThreshold = {
  1: 0,
  2: 0x1000000,
  4: 0x2000000,
  8: 0x3000000,
  NO_VALUE: 0xffffffff,
} as const;

/** How the driver serves X1 or Y. With NONE, something else does. */
export const FmacAccess = { NONE: 0, DMA: 1, POLLING: 2, IT: 3 } as const;

/** Whether an output that leaves q1.15 wraps or is clipped. */
export const FmacClip = { DISABLED: 0, ENABLED: 0x8000 } as const;

/** In the order of ST's callback IDs. */
export const FMAC_CALLBACKS = [
  'error',
  'halfGetData',
  'getData',
  'halfOutputDataReady',
  'outputDataReady',
  'filterConfig',
  'filterPreload',
  'mspInit',
  'mspDeInit',
] as const;
/** ST's nine callbacks. */
export type FmacCallbackName = (typeof FMAC_CALLBACKS)[number];

/** A number of samples, from 0 to 65535. The object stands for C's `&size`: the driver writes counts back to it. */
export type FmacSize = number | { value: number };

/**
 * FMAC_FilterConfigTypeDef. What is left out is 0, as in a zeroed struct, except that a
 * coefficient count is then its array's length. A buffer size of 0 keeps that buffer as it is.
 */
export interface FmacFilterConfig {
  InputBaseAddress?: number;
  InputBufferSize?: number;
  /** An FmacThreshold. */
  InputThreshold?: number;
  CoeffBaseAddress?: number;
  CoeffBufferSize?: number;
  OutputBaseAddress?: number;
  OutputBufferSize?: number;
  OutputThreshold?: number;
  /** a1 to aQ. The FMAC adds the feedback, so these have the opposite sign to a design tool's. */
  pCoeffA?: ArrayBufferView | null;
  CoeffASize?: number;
  /** Without it, the coefficients in the FMAC stay. */
  pCoeffB?: ArrayBufferView | null;
  CoeffBSize?: number;
  /** An FmacAccess. */
  InputAccess?: number;
  OutputAccess?: number;
  /** An FmacClip. */
  Clip?: number;
  /** FmacFunction.CONVO_FIR or IIR_DIRECT_FORM_1. */
  Filter: number;
  P: number;
  Q?: number;
  R?: number;
}

/** How long ST's driver waits for a load to end, and for RESET to fall. */
export const LOAD_TIMEOUT_TICKS = 1000;
export const RESET_TIMEOUT_TICKS = 500;
