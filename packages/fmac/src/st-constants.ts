import {
  FmacAccess,
  FmacClip,
  FmacError,
  FmacFunction,
  FmacState,
  FmacThreshold,
  LOAD_TIMEOUT_TICKS,
  RESET_TIMEOUT_TICKS,
} from './driver/types';
import { fmacRegisters, MAX_FIR_P, MAX_IIR_P, MAX_Q, MAX_R, MIN_P, MIN_Q } from './registers';

const { CR, SR, PARAM } = fmacRegisters;

export const HAL_FMAC_STATE_RESET = FmacState.RESET;
export const HAL_FMAC_STATE_READY = FmacState.READY;
export const HAL_FMAC_STATE_BUSY = FmacState.BUSY;
export const HAL_FMAC_STATE_BUSY_RD = FmacState.BUSY_RD;
export const HAL_FMAC_STATE_BUSY_WR = FmacState.BUSY_WR;
export const HAL_FMAC_STATE_TIMEOUT = FmacState.TIMEOUT;
export const HAL_FMAC_STATE_ERROR = FmacState.ERROR;

export const HAL_FMAC_ERROR_NONE = FmacError.NONE;
export const HAL_FMAC_ERROR_SAT = FmacError.SAT;
export const HAL_FMAC_ERROR_UNFL = FmacError.UNFL;
export const HAL_FMAC_ERROR_OVFL = FmacError.OVFL;
export const HAL_FMAC_ERROR_DMA = FmacError.DMA;
export const HAL_FMAC_ERROR_RESET = FmacError.RESET;
export const HAL_FMAC_ERROR_PARAM = FmacError.PARAM;
export const HAL_FMAC_ERROR_INVALID_CALLBACK = FmacError.INVALID_CALLBACK;
export const HAL_FMAC_ERROR_TIMEOUT = FmacError.TIMEOUT;

export const HAL_FMAC_ERROR_CB_ID = 0;
export const HAL_FMAC_HALF_GET_DATA_CB_ID = 1;
export const HAL_FMAC_GET_DATA_CB_ID = 2;
export const HAL_FMAC_HALF_OUTPUT_DATA_READY_CB_ID = 3;
export const HAL_FMAC_OUTPUT_DATA_READY_CB_ID = 4;
export const HAL_FMAC_FILTER_CONFIG_CB_ID = 5;
export const HAL_FMAC_FILTER_PRELOAD_CB_ID = 6;
export const HAL_FMAC_MSPINIT_CB_ID = 7;
export const HAL_FMAC_MSPDEINIT_CB_ID = 8;

export const FMAC_FUNC_LOAD_X1 = FmacFunction.LOAD_X1;
export const FMAC_FUNC_LOAD_X2 = FmacFunction.LOAD_X2;
export const FMAC_FUNC_LOAD_Y = FmacFunction.LOAD_Y;
export const FMAC_FUNC_CONVO_FIR = FmacFunction.CONVO_FIR;
export const FMAC_FUNC_IIR_DIRECT_FORM_1 = FmacFunction.IIR_DIRECT_FORM_1;

export const FMAC_THRESHOLD_1 = FmacThreshold[1];
export const FMAC_THRESHOLD_2 = FmacThreshold[2];
export const FMAC_THRESHOLD_4 = FmacThreshold[4];
export const FMAC_THRESHOLD_8 = FmacThreshold[8];
export const FMAC_THRESHOLD_NO_VALUE = FmacThreshold.NO_VALUE;

export const FMAC_BUFFER_ACCESS_NONE = FmacAccess.NONE;
export const FMAC_BUFFER_ACCESS_DMA = FmacAccess.DMA;
export const FMAC_BUFFER_ACCESS_POLLING = FmacAccess.POLLING;
export const FMAC_BUFFER_ACCESS_IT = FmacAccess.IT;

export const FMAC_CLIP_DISABLED = FmacClip.DISABLED;
export const FMAC_CLIP_ENABLED = FmacClip.ENABLED;

export const FMAC_FLAG_YEMPTY = SR.YEMPTY.mask;
export const FMAC_FLAG_X1FULL = SR.X1FULL.mask;
export const FMAC_FLAG_OVFL = SR.OVFL.mask;
export const FMAC_FLAG_UNFL = SR.UNFL.mask;
export const FMAC_FLAG_SAT = SR.SAT.mask;

export const FMAC_IT_RIEN = CR.RIEN.mask;
export const FMAC_IT_WIEN = CR.WIEN.mask;
export const FMAC_IT_OVFLIEN = CR.OVFLIEN.mask;
export const FMAC_IT_UNFLIEN = CR.UNFLIEN.mask;
export const FMAC_IT_SATIEN = CR.SATIEN.mask;

export const FMAC_PARAM_P_MIN = MIN_P;
export const FMAC_PARAM_P_MAX_FIR = MAX_FIR_P;
export const FMAC_PARAM_P_MAX_IIR = MAX_IIR_P;
export const FMAC_PARAM_Q_MIN = MIN_Q;
export const FMAC_PARAM_Q_MAX = MAX_Q;
export const FMAC_PARAM_R_MAX = MAX_R;

// Public in version 1.0.0 of the G4's driver.
export const FMAC_DMA_REN = CR.DMAREN.mask;
export const FMAC_DMA_WEN = CR.DMAWEN.mask;
export const FMAC_START = PARAM.START.mask;
export const HAL_FMAC_TIMEOUT_VALUE = LOAD_TIMEOUT_TICKS;
export const HAL_FMAC_RESET_TIMEOUT_VALUE = RESET_TIMEOUT_TICKS;
