import { fmacRegisters, MAX_FIR_P, MAX_IIR_P, MAX_Q, MAX_R, MIN_P, MIN_Q } from '../registers';
import { FmacAccess, FmacClip, FmacFunction, FmacThreshold } from './types';

const { LOAD_X1, LOAD_X2, LOAD_Y, CONVO_FIR, IIR_DIRECT_FORM_1 } = FmacFunction;

const isOneOf = (values: object, value: number) => Object.values(values).includes(value);

/** The samples that a watermark stands for, given X1BUFCFG, YBUFCFG or an FmacThreshold. */
export const samplesOf = (watermark: number): number =>
  1 << fmacRegisters.X1BUFCFG.FULL_WM.get(watermark);

export const IS_FMAC_FUNCTION = (func: number): boolean => isOneOf(FmacFunction, func);
export const IS_FMAC_N_LOAD_FUNCTION = (func: number): boolean =>
  func === LOAD_X1 || func === LOAD_Y;
export const IS_FMAC_N_M_LOAD_FUNCTION = (func: number): boolean => func === LOAD_X2;
export const IS_FMAC_LOAD_FUNCTION = (func: number): boolean =>
  IS_FMAC_N_LOAD_FUNCTION(func) || IS_FMAC_N_M_LOAD_FUNCTION(func);
export const IS_FMAC_FILTER_FUNCTION = (func: number): boolean =>
  func === CONVO_FIR || func === IIR_DIRECT_FORM_1;
export const IS_FMAC_THRESHOLD = (threshold: number): boolean => isOneOf(FmacThreshold, threshold);
export const IS_FMAC_BUFFER_ACCESS = (access: number): boolean => isOneOf(FmacAccess, access);
export const IS_FMAC_CLIP_STATE = (clip: number): boolean => isOneOf(FmacClip, clip);
export const IS_FMAC_PARAM_P = (func: number, p: number): boolean =>
  IS_FMAC_FILTER_FUNCTION(func) && p >= MIN_P && p <= (func === CONVO_FIR ? MAX_FIR_P : MAX_IIR_P);
export const IS_FMAC_PARAM_Q = (func: number, q: number): boolean =>
  func === CONVO_FIR || (func === IIR_DIRECT_FORM_1 && q >= MIN_Q && q <= MAX_Q);
export const IS_FMAC_PARAM_R = (func: number, r: number): boolean =>
  IS_FMAC_FILTER_FUNCTION(func) && r >= 0 && r <= MAX_R;
export const IS_FMAC_THRESHOLD_APPLICABLE = (
  size: number,
  threshold: number,
  access: number,
): boolean =>
  size >= samplesOf(threshold) && (access !== FmacAccess.DMA || threshold === FmacThreshold[1]);
