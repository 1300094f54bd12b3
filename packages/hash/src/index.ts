export { hash } from './model';
export { hashRegisters } from './registers';
export type { HashAlgorithm } from './arithmetic/algorithms';
