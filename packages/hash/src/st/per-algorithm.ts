import type { HalStatus } from '@mcu/core';
import type { HashAlgorithm } from '../arithmetic/algorithms';
import type { HashDriver } from '../driver/hash-driver';
import type { HashBuffer } from '../driver/types';

type Method =
  | 'start'
  | 'accumulate'
  | 'startIT'
  | 'accumulateIT'
  | 'startDMA'
  | 'hmacStart'
  | 'hmacStartIT'
  | 'hmacStartDMA'
  | 'hmacStep12DMA'
  | 'hmacStep2DMA'
  | 'hmacStep23DMA';

type Arguments<Name extends Method> = HashDriver[Name] extends (
  algorithm: HashAlgorithm,
  ...rest: infer Rest
) => HalStatus
  ? Rest
  : never;

/** One of ST's functions: the handle, and then the driver method's arguments after the algorithm. */
type StFunction<Name extends Method> = (hhash: HashDriver, ...rest: Arguments<Name>) => HalStatus;

/* @__NO_SIDE_EFFECTS__ */
function delegate<Name extends Method>(method: Name, algorithm: HashAlgorithm): StFunction<Name> {
  return (hhash, ...rest) => Reflect.apply(hhash[method], hhash, [algorithm, ...rest]);
}

const finish = (hhash: HashDriver, output: HashBuffer, timeout: number): HalStatus =>
  hhash.finish(output, timeout);

export const HAL_HASH_MD5_Start = delegate('start', 'md5');
export const HAL_HASH_MD5_Accmlt = delegate('accumulate', 'md5');
export const HAL_HASH_MD5_Accmlt_End = delegate('start', 'md5');
export const HAL_HASH_MD5_Start_IT = delegate('startIT', 'md5');
export const HAL_HASH_MD5_Accmlt_IT = delegate('accumulateIT', 'md5');
export const HAL_HASH_MD5_Accmlt_End_IT = delegate('startIT', 'md5');
export const HAL_HASH_MD5_Start_DMA = delegate('startDMA', 'md5');
export const HAL_HASH_MD5_Finish = finish;
export const HAL_HMAC_MD5_Start = delegate('hmacStart', 'md5');
export const HAL_HMAC_MD5_Start_IT = delegate('hmacStartIT', 'md5');
export const HAL_HMAC_MD5_Start_DMA = delegate('hmacStartDMA', 'md5');
export const HAL_HMACEx_MD5_Step1_2_DMA = delegate('hmacStep12DMA', 'md5');
export const HAL_HMACEx_MD5_Step2_DMA = delegate('hmacStep2DMA', 'md5');
export const HAL_HMACEx_MD5_Step2_3_DMA = delegate('hmacStep23DMA', 'md5');

export const HAL_HASH_SHA1_Start = delegate('start', 'sha1');
export const HAL_HASH_SHA1_Accmlt = delegate('accumulate', 'sha1');
export const HAL_HASH_SHA1_Accmlt_End = delegate('start', 'sha1');
export const HAL_HASH_SHA1_Start_IT = delegate('startIT', 'sha1');
export const HAL_HASH_SHA1_Accmlt_IT = delegate('accumulateIT', 'sha1');
export const HAL_HASH_SHA1_Accmlt_End_IT = delegate('startIT', 'sha1');
export const HAL_HASH_SHA1_Start_DMA = delegate('startDMA', 'sha1');
export const HAL_HASH_SHA1_Finish = finish;
export const HAL_HMAC_SHA1_Start = delegate('hmacStart', 'sha1');
export const HAL_HMAC_SHA1_Start_IT = delegate('hmacStartIT', 'sha1');
export const HAL_HMAC_SHA1_Start_DMA = delegate('hmacStartDMA', 'sha1');
export const HAL_HMACEx_SHA1_Step1_2_DMA = delegate('hmacStep12DMA', 'sha1');
export const HAL_HMACEx_SHA1_Step2_DMA = delegate('hmacStep2DMA', 'sha1');
export const HAL_HMACEx_SHA1_Step2_3_DMA = delegate('hmacStep23DMA', 'sha1');

export const HAL_HASHEx_SHA224_Start = delegate('start', 'sha224');
export const HAL_HASHEx_SHA224_Accmlt = delegate('accumulate', 'sha224');
export const HAL_HASHEx_SHA224_Accmlt_End = delegate('start', 'sha224');
export const HAL_HASHEx_SHA224_Start_IT = delegate('startIT', 'sha224');
export const HAL_HASHEx_SHA224_Accmlt_IT = delegate('accumulateIT', 'sha224');
export const HAL_HASHEx_SHA224_Accmlt_End_IT = delegate('startIT', 'sha224');
export const HAL_HASHEx_SHA224_Start_DMA = delegate('startDMA', 'sha224');
export const HAL_HASHEx_SHA224_Finish = finish;
export const HAL_HMACEx_SHA224_Start = delegate('hmacStart', 'sha224');
export const HAL_HMACEx_SHA224_Start_IT = delegate('hmacStartIT', 'sha224');
export const HAL_HMACEx_SHA224_Start_DMA = delegate('hmacStartDMA', 'sha224');
export const HAL_HMACEx_SHA224_Step1_2_DMA = delegate('hmacStep12DMA', 'sha224');
export const HAL_HMACEx_SHA224_Step2_DMA = delegate('hmacStep2DMA', 'sha224');
export const HAL_HMACEx_SHA224_Step2_3_DMA = delegate('hmacStep23DMA', 'sha224');

export const HAL_HASHEx_SHA256_Start = delegate('start', 'sha256');
export const HAL_HASHEx_SHA256_Accmlt = delegate('accumulate', 'sha256');
export const HAL_HASHEx_SHA256_Accmlt_End = delegate('start', 'sha256');
export const HAL_HASHEx_SHA256_Start_IT = delegate('startIT', 'sha256');
export const HAL_HASHEx_SHA256_Accmlt_IT = delegate('accumulateIT', 'sha256');
export const HAL_HASHEx_SHA256_Accmlt_End_IT = delegate('startIT', 'sha256');
export const HAL_HASHEx_SHA256_Start_DMA = delegate('startDMA', 'sha256');
export const HAL_HASHEx_SHA256_Finish = finish;
export const HAL_HMACEx_SHA256_Start = delegate('hmacStart', 'sha256');
export const HAL_HMACEx_SHA256_Start_IT = delegate('hmacStartIT', 'sha256');
export const HAL_HMACEx_SHA256_Start_DMA = delegate('hmacStartDMA', 'sha256');
export const HAL_HMACEx_SHA256_Step1_2_DMA = delegate('hmacStep12DMA', 'sha256');
export const HAL_HMACEx_SHA256_Step2_DMA = delegate('hmacStep2DMA', 'sha256');
export const HAL_HMACEx_SHA256_Step2_3_DMA = delegate('hmacStep23DMA', 'sha256');
