import { HashDataType, HashError, HashPhase, HashState } from '../driver/types';

export const HAL_HASH_STATE_RESET = HashState.RESET;
export const HAL_HASH_STATE_READY = HashState.READY;
export const HAL_HASH_STATE_BUSY = HashState.BUSY;
export const HAL_HASH_STATE_TIMEOUT = HashState.TIMEOUT;
export const HAL_HASH_STATE_ERROR = HashState.ERROR;
export const HAL_HASH_STATE_SUSPENDED = HashState.SUSPENDED;

export const HAL_HASH_PHASE_READY = HashPhase.READY;
export const HAL_HASH_PHASE_PROCESS = HashPhase.PROCESS;
export const HAL_HASH_PHASE_HMAC_STEP_1 = HashPhase.HMAC_STEP_1;
export const HAL_HASH_PHASE_HMAC_STEP_2 = HashPhase.HMAC_STEP_2;
export const HAL_HASH_PHASE_HMAC_STEP_3 = HashPhase.HMAC_STEP_3;

export const HAL_HASH_ERROR_NONE = HashError.NONE;
export const HAL_HASH_ERROR_IT = HashError.IT;
export const HAL_HASH_ERROR_DMA = HashError.DMA;
export const HAL_HASH_ERROR_INVALID_CALLBACK = HashError.INVALID_CALLBACK;

export const HAL_HASH_SUSPEND_NONE = 0;
export const HAL_HASH_SUSPEND = 1;

export const HAL_HASH_MSPINIT_CB_ID = 0;
export const HAL_HASH_MSPDEINIT_CB_ID = 1;
export const HAL_HASH_INPUTCPLT_CB_ID = 2;
export const HAL_HASH_DGSTCPLT_CB_ID = 3;
export const HAL_HASH_ERROR_CB_ID = 4;

export const HASH_FLAG_DINIS = 0x1;
export const HASH_FLAG_DCIS = 0x2;
export const HASH_FLAG_DMAS = 0x4;
export const HASH_FLAG_BUSY = 0x8;
export const HASH_FLAG_DINNE = 0x1000;
export const HASH_IT_DINI = 0x1;
export const HASH_IT_DCI = 0x2;

export const HASH_ALGOSELECTION_SHA1 = 0;
export const HASH_ALGOSELECTION_MD5 = 0x80;
export const HASH_ALGOSELECTION_SHA224 = 0x40000;
export const HASH_ALGOSELECTION_SHA256 = 0x40080;
export const HASH_ALGOMODE_HASH = 0;
export const HASH_ALGOMODE_HMAC = 0x40;
export const HASH_HMAC_KEYTYPE_SHORTKEY = 0;
export const HASH_HMAC_KEYTYPE_LONGKEY = 0x10000;

export const HASH_DATATYPE_32B = HashDataType.WORD;
export const HASH_DATATYPE_16B = HashDataType.HALF_WORD;
export const HASH_DATATYPE_8B = HashDataType.BYTE;
export const HASH_DATATYPE_1B = HashDataType.BIT;
