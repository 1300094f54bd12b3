import { HalStatus, type Mcu } from '@mcu/core';
import { HashDriver } from '../driver/hash-driver';
import { HashDataType, HashPhase, HashState } from '../driver/types';
import { hashRegisters } from '../registers';
import { HASH_FLAG_BUSY } from './constants';

const { CR, STR, IMR, SR } = hashRegisters;

/** A macro that has no handle in C takes the chip, or any of its HASH handles, first. */
type Chip = Mcu | HashDriver;

const driverOf = (chip: Chip) => (chip instanceof HashDriver ? chip : new HashDriver(chip));
const registersOf = (chip: Chip) => driverOf(chip).handle.registers;

export const __HAL_HASH_GET_FLAG = (chip: Chip, flag: number): boolean =>
  (registersOf(chip).read(flag > HASH_FLAG_BUSY ? CR : SR) & flag) === flag;
/** One write, so a flag that rises meanwhile is not lost. */
export const __HAL_HASH_CLEAR_FLAG = (chip: Chip, flag: number): void =>
  registersOf(chip).write(SR, ~flag);
export const __HAL_HASH_ENABLE_IT = (chip: Chip, interrupts: number): void =>
  registersOf(chip).modify(IMR, 0, interrupts);
export const __HAL_HASH_DISABLE_IT = (chip: Chip, interrupts: number): void =>
  registersOf(chip).modify(IMR, interrupts, 0);
export const __HAL_HASH_SET_MDMAT = (chip: Chip): void => driverOf(chip).setMultipleDma(true);
export const __HAL_HASH_RESET_MDMAT = (chip: Chip): void => driverOf(chip).setMultipleDma(false);
export const __HAL_HASH_START_DIGEST = (chip: Chip): void => registersOf(chip).set(STR.DCAL, true);
export const __HAL_HASH_SET_NBVALIDBITS = (chip: Chip, size: number): void =>
  driverOf(chip).handle.setValidBits(size);
export const __HAL_HASH_INIT = (chip: Chip): void => registersOf(chip).set(CR.INIT, true);

export function __HAL_HASH_RESET_HANDLE_STATE(hhash: HashDriver): void {
  hhash.handle.state = HashState.RESET;
  hhash.callbacks.forget('msp');
}

export function __HAL_HASH_RESET_HANDLE_STATUS(hhash: HashDriver): void {
  hhash.handle.status = HalStatus.OK;
}

export const HASH_DIGEST_LENGTH = (chip: Chip): number => driverOf(chip).handle.digestBytes();
export const HASH_NBW_PUSHED = (chip: Chip): number => registersOf(chip).get(CR.NBW);

export const IS_HASH_DATATYPE = (dataType: number): boolean =>
  Object.values<number>(HashDataType).includes(dataType);
export const IS_HASH_PROCESSING = (hhash: HashDriver): boolean => hhash.phase === HashPhase.PROCESS;
export const IS_HMAC_PROCESSING = (hhash: HashDriver): boolean => hhash.phase > HashPhase.PROCESS;
export const IS_HASH_DMA_MULTIBUFFER_SIZE = (chip: Chip, size: number): boolean =>
  !registersOf(chip).isSet(CR.MDMAT) || size % 4 === 0;

export function IS_HMAC_DMA_MULTIBUFFER_SIZE(hhash: HashDriver, size: number): boolean {
  const awaitsMoreBuffers =
    IS_HMAC_PROCESSING(hhash) &&
    (hhash.handle.parts.at(-1) ?? hhash).phase === HashPhase.HMAC_STEP_2;
  return !awaitsMoreBuffers || size % 4 === 0;
}
