/**
 * ST's HAL2 names. They clash with HAL1's, so they have an entry point of their own.
 *
 * @packageDocumentation
 */
export * from '@mcu/wwdg/st2';
