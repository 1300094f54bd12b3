/**
 * What a CPU needs of the chip. This entry point is for the authors of CPU models: programs and
 * peripherals do not use it.
 *
 * @packageDocumentation
 */
export { defineProcessor, type ProcessorPort } from './runtime/processor-port';
export type { Processor } from './runtime/runner';
export type * from './runtime/processor-views';
export { Exception, FIRST_INTERRUPT } from './interrupts/exceptions';
export { scbRegisters } from './interrupts/registers';
