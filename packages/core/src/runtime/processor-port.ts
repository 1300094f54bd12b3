import type { Memory } from '../bus/memory';
import type { Device } from '../device';
import type { Peripheral, PeripheralContext } from '../peripheral';
import type { RegisterBank } from '../registers/bank';
import type {
  ProcessorBus,
  ProcessorDiagnostics,
  ProcessorMemories,
  ProcessorNvic,
  ProcessorScheduler,
} from './processor-views';
import type { Processor } from './runner';

/** A CPU's view of the chip. Time is in CPU cycles, and exceptions go by their number. */
export interface ProcessorPort {
  readonly device: Device;
  readonly scheduler: ProcessorScheduler;
  readonly bus: ProcessorBus;
  readonly memories: ProcessorMemories;
  readonly memory: Memory;
  readonly nvic: ProcessorNvic;
  /** The stored values of `scbRegisters`, for VTOR and SCR. */
  readonly scb: RegisterBank;
  readonly diagnostics: ProcessorDiagnostics;
  /** A block inside the Cortex-M, such as the MPU. Its clock is the CPU's, and its reset the chip's. */
  addBlock(name: string, base: number): PeripheralContext;
  /** From now on `mcu.advance` and `mcu.waitUntil` run this CPU. `undefined` gives the chip back. */
  setProcessor(processor: Processor | undefined): void;
  /** A debugger has halted the core, or let it go. */
  setHalted(halted: boolean): void;
}

/** Defines a CPU, which is installed like a peripheral. */
/* @__NO_SIDE_EFFECTS__ */
export function defineProcessor<Model>(create: (port: ProcessorPort) => Model): Peripheral<Model> {
  return {
    type: 'CPU',
    requires: [],
    install(kernel) {
      const { device, scheduler, bus, memories, memory, nvic, scb, diagnostics } = kernel;
      const model = create({
        ...{ device, scheduler, bus, memories, memory, nvic, scb, diagnostics },
        addBlock: (name, base) => kernel.addCoreSite(name, base),
        setProcessor: (processor) => kernel.runner.setProcessor(processor),
        setHalted: (halted) => kernel.setHalted(halted),
      });
      return new Map([['CPU', model]]);
    },
  };
}
