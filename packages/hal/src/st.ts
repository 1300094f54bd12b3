/**
 * ST's HAL1 names for every peripheral, with those of the HAL basics, NVIC, RCC and DMA.
 *
 * @packageDocumentation
 */
export * from '@mcu/core/st';
export * from '@mcu/dcmi/st';
export * from '@mcu/fmac/st';
export * from '@mcu/hash/st';
export * from '@mcu/wwdg/st';
