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
