import type { Callbacks } from '@mcu/core';
import type { HashDriver } from './hash-driver';

/** HAL_HASH_StateTypeDef. As in ST's driver, TIMEOUT is never assigned. */
export const HashState = {
  RESET: 0,
  READY: 1,
  BUSY: 2,
  TIMEOUT: 6,
  ERROR: 7,
  SUSPENDED: 8,
} as const;
export type HashState = (typeof HashState)[keyof typeof HashState];

/** HAL_HASH_PhaseTypeDef. A call in phase READY begins a message; any other continues one. */
export const HashPhase = {
  READY: 1,
  PROCESS: 2,
  HMAC_STEP_1: 3,
  HMAC_STEP_2: 4,
  HMAC_STEP_3: 5,
} as const;
export type HashPhase = (typeof HashPhase)[keyof typeof HashPhase];

/** The bits of `errorCode`. They add up until the next `init`. */
export const HashError = { NONE: 0, IT: 1, DMA: 2, INVALID_CALLBACK: 4 } as const;

/** The unit in which the message lies in memory. `BYTE` is what other hash libraries mean. */
export const HashDataType = { WORD: 0x00, HALF_WORD: 0x10, BYTE: 0x20, BIT: 0x30 } as const;
export type HashDataType = (typeof HashDataType)[keyof typeof HashDataType];

/** The size of a saved context: IMR, STR, CR and 54 CSRs. */
export const HASH_CONTEXT_BYTES = 228;

/** A buffer for the driver. `null` and `undefined` stand for C's NULL, and give HAL_ERROR. */
export type HashBuffer = ArrayBufferView | null | undefined;

/** HASH_InitTypeDef */
export interface HashInit {
  /** `init` applies it. Default: BYTE. */
  DataType: HashDataType;
  /** In bytes. */
  KeySize: number;
  pKey: HashBuffer;
}

export const HASH_CALLBACKS = [
  'mspInit',
  'mspDeInit',
  'inputComplete',
  'digestComplete',
  'error',
] as const;
/** In the order of ST's callback IDs. */
export type HashCallbackName = (typeof HASH_CALLBACKS)[number];

/** What `new HashDriver` takes after the chip. */
export interface HashDriverOptions {
  /** Initial values for `Init`. */
  readonly init?: Partial<HashInit>;
  /** They stand for C's weak functions. */
  readonly callbacks?: Callbacks<HashDriver, HashCallbackName>;
}

export const HASH_MODES = ['polling', 'interrupt', 'dma'] as const;
/** How the data gets to the processor. */
export type HashMode = (typeof HASH_MODES)[number];

/** For `digest`, `hmac`, `createHash` and `createHmac`. */
export interface HashOptions {
  /** Default: DMA, or polling while every stream or channel that could serve is in use. */
  readonly mode?: HashMode;
}
