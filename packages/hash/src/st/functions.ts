import { UsageError, HalStatus } from '@mcu/core';
import { ALGORITHMS, type HashAlgorithm } from '../arithmetic/algorithms';
import type { HashDriver } from '../driver/hash-driver';
import { HASH_CALLBACKS, type HashBuffer, type HashState } from '../driver/types';
import { algorithmCode, hashRegisters } from '../registers';

export const HAL_HASH_Init = (hhash: HashDriver | null): HalStatus =>
  hhash?.init() ?? HalStatus.ERROR;
export const HAL_HASH_DeInit = (hhash: HashDriver | null): HalStatus =>
  hhash?.deInit() ?? HalStatus.ERROR;
export const HAL_HASH_IRQHandler = (hhash: HashDriver): void => hhash.irqHandler();
export const HAL_HASH_GetState = (hhash: HashDriver): HashState => hhash.state;
export const HAL_HASH_GetStatus = (hhash: HashDriver): HalStatus => hhash.status;
export const HAL_HASH_GetError = (hhash: HashDriver): number => hhash.errorCode;

// The weak functions: each calls what the driver's constructor was given.
export const HAL_HASH_MspInit = (hhash: HashDriver): void => hhash.callbacks.callWeak('mspInit');
export const HAL_HASH_MspDeInit = (hhash: HashDriver): void =>
  hhash.callbacks.callWeak('mspDeInit');
export const HAL_HASH_InCpltCallback = (hhash: HashDriver): void =>
  hhash.callbacks.callWeak('inputComplete');
export const HAL_HASH_DgstCpltCallback = (hhash: HashDriver): void =>
  hhash.callbacks.callWeak('digestComplete');
export const HAL_HASH_ErrorCallback = (hhash: HashDriver): void =>
  hhash.callbacks.callWeak('error');

export const HAL_HASH_RegisterCallback = (
  hhash: HashDriver,
  id: number,
  callback: (hhash: HashDriver) => void,
): HalStatus => hhash.registerCallback(HASH_CALLBACKS[id]!, callback);
export const HAL_HASH_UnRegisterCallback = (hhash: HashDriver, id: number): HalStatus =>
  hhash.unregisterCallback(HASH_CALLBACKS[id]!);

export const HAL_HASH_ContextSaving = (hhash: HashDriver, buffer: ArrayBufferView): void =>
  hhash.contextSaving(buffer);
export const HAL_HASH_ContextRestoring = (hhash: HashDriver, buffer: ArrayBufferView): void =>
  hhash.contextRestoring(buffer);
export const HAL_HASH_SwFeed_ProcessSuspend = (hhash: HashDriver): void =>
  hhash.swFeedProcessSuspend();
export const HAL_HASH_DMAFeed_ProcessSuspend = (hhash: HashDriver): HalStatus =>
  hhash.dmaFeedProcessSuspend();

// The workers, which take a HASH_ALGOSELECTION value last.
export const HASH_Start = (
  hhash: HashDriver,
  input: HashBuffer,
  size: number,
  output: HashBuffer,
  timeout: number,
  algorithm: number,
): HalStatus => hhash.start(nameOf(algorithm), input, size, output, timeout);
export const HASH_Accumulate = (
  hhash: HashDriver,
  input: HashBuffer,
  size: number,
  algorithm: number,
): HalStatus => hhash.accumulate(nameOf(algorithm), input, size);
export const HASH_Accumulate_IT = (
  hhash: HashDriver,
  input: HashBuffer,
  size: number,
  algorithm: number,
): HalStatus => hhash.accumulateIT(nameOf(algorithm), input, size);
export const HASH_Start_IT = (
  hhash: HashDriver,
  input: HashBuffer,
  size: number,
  output: HashBuffer,
  algorithm: number,
): HalStatus => hhash.startIT(nameOf(algorithm), input, size, output);
export const HASH_Start_DMA = (
  hhash: HashDriver,
  input: HashBuffer,
  size: number,
  algorithm: number,
): HalStatus => hhash.startDMA(nameOf(algorithm), input, size);
export const HMAC_Start = (
  hhash: HashDriver,
  input: HashBuffer,
  size: number,
  output: HashBuffer,
  timeout: number,
  algorithm: number,
): HalStatus => hhash.hmacStart(nameOf(algorithm), input, size, output, timeout);
export const HMAC_Start_IT = (
  hhash: HashDriver,
  input: HashBuffer,
  size: number,
  output: HashBuffer,
  algorithm: number,
): HalStatus => hhash.hmacStartIT(nameOf(algorithm), input, size, output);
export const HMAC_Start_DMA = (
  hhash: HashDriver,
  input: HashBuffer,
  size: number,
  algorithm: number,
): HalStatus => hhash.hmacStartDMA(nameOf(algorithm), input, size);
export const HASH_Finish = (hhash: HashDriver, output: HashBuffer, timeout: number): HalStatus =>
  hhash.finish(output, timeout);

function nameOf(selection: number): HashAlgorithm {
  const { ALGO_0, ALGO_1 } = hashRegisters.CR;
  if ((selection & (ALGO_0.mask | ALGO_1.mask)) !== selection) {
    throw new UsageError(
      'unknown-algorithm',
      `${selection} is not one of the HASH_ALGOSELECTION values.`,
    );
  }
  return ALGORITHMS[algorithmCode(selection)]!.name;
}
