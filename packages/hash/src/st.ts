/**
 * ST's names for the HASH driver, with a HashDriver as the handle. A macro that has no handle in C
 * takes the chip as its first argument.
 *
 * @packageDocumentation
 */
export * from './st/constants';
export * from './st/functions';
export * from './st/legacy';
export * from './st/macros';
export * from './st/per-algorithm';
export { HAL_BUSY, HAL_ERROR, HAL_OK, HAL_TIMEOUT } from '@mcu/core/st';
