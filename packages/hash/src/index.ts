export { hash } from './model';
export { hashRegisters } from './registers';
export type { HashAlgorithm } from './arithmetic/algorithms';
export { HashDriver } from './driver/hash-driver';
export type { HashStream } from './driver/stream';
export { HASH_CONTEXT_BYTES, HashDataType, HashError, HashPhase, HashState } from './driver/types';
export type {
  HashBuffer,
  HashCallbackName,
  HashDriverOptions,
  HashInit,
  HashMode,
  HashOptions,
} from './driver/types';
