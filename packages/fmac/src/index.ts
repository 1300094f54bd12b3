export { fmac, type FmacModel } from './model/fmac';
export { fmacRegisters } from './registers';
