export { createMcu, type CreateMcuOptions } from './create-mcu';
export { devices, findDevice } from './devices';
export * from './firmware';

export * from '@mcu/core';
export * from '@mcu/core/devices';
export * from '@mcu/cortex-m';
export * from '@mcu/dcmi';
export * from '@mcu/fmac';
export * from '@mcu/gpio';
export * from '@mcu/hash';
export * from '@mcu/usart';
export * from '@mcu/wwdg';
