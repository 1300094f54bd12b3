/**
 * ST's names for the HAL basics, NVIC, RCC and DMA. A function that has no handle in C takes the
 * chip as its first argument.
 *
 * @packageDocumentation
 */
export * from './st/hal';
export * from './st/cortex';
export * from './st/rcc';
export * from './st/dma';
