// The names of stm32_hal_legacy.h.
export {
  HAL_HASH_MD5_Accmlt as HAL_HASH_MD5_Accumulate,
  HAL_HASH_MD5_Accmlt_End as HAL_HASH_MD5_Accumulate_End,
  HAL_HASH_MD5_Accmlt_IT as HAL_HASH_MD5_Accumulate_IT,
  HAL_HASH_MD5_Accmlt_End_IT as HAL_HASH_MD5_Accumulate_End_IT,
  HAL_HASH_MD5_Finish as HAL_HMAC_MD5_Finish,
  HAL_HASH_SHA1_Accmlt as HAL_HASH_SHA1_Accumulate,
  HAL_HASH_SHA1_Accmlt_End as HAL_HASH_SHA1_Accumulate_End,
  HAL_HASH_SHA1_Accmlt_IT as HAL_HASH_SHA1_Accumulate_IT,
  HAL_HASH_SHA1_Accmlt_End_IT as HAL_HASH_SHA1_Accumulate_End_IT,
  HAL_HASH_SHA1_Finish as HAL_HMAC_SHA1_Finish,
  HAL_HASHEx_SHA224_Accmlt as HAL_HASHEx_SHA224_Accumulate,
  HAL_HASHEx_SHA224_Accmlt_End as HAL_HASHEx_SHA224_Accumulate_End,
  HAL_HASHEx_SHA224_Accmlt_IT as HAL_HASHEx_SHA224_Accumulate_IT,
  HAL_HASHEx_SHA224_Accmlt_End_IT as HAL_HASHEx_SHA224_Accumulate_End_IT,
  HAL_HASHEx_SHA224_Finish as HAL_HMAC_SHA224_Finish,
  HAL_HASHEx_SHA256_Accmlt as HAL_HASHEx_SHA256_Accumulate,
  HAL_HASHEx_SHA256_Accmlt_End as HAL_HASHEx_SHA256_Accumulate_End,
  HAL_HASHEx_SHA256_Accmlt_IT as HAL_HASHEx_SHA256_Accumulate_IT,
  HAL_HASHEx_SHA256_Accmlt_End_IT as HAL_HASHEx_SHA256_Accumulate_End_IT,
  HAL_HASHEx_SHA256_Finish as HAL_HMAC_SHA256_Finish,
} from './per-algorithm';
export { HAL_HASH_IRQHandler as HAL_HASHEx_IRQHandler } from './functions';
export {
  HASH_ALGOSELECTION_MD5 as HASH_AlgoSelection_MD5,
  HASH_ALGOSELECTION_SHA1 as HASH_AlgoSelection_SHA1,
  HASH_ALGOSELECTION_SHA224 as HASH_AlgoSelection_SHA224,
  HASH_ALGOSELECTION_SHA256 as HASH_AlgoSelection_SHA256,
  HASH_ALGOMODE_HASH as HASH_AlgoMode_HASH,
  HASH_ALGOMODE_HMAC as HASH_AlgoMode_HMAC,
  HASH_HMAC_KEYTYPE_SHORTKEY as HASH_HMACKeyType_ShortKey,
  HASH_HMAC_KEYTYPE_LONGKEY as HASH_HMACKeyType_LongKey,
} from './constants';
